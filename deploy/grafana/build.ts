// `npm run dashboard`: writes the JSON that Grafana is provisioned with.
import { writeFileSync } from "node:fs";
import { DASHBOARD_FILE, dashboardJson } from "./dashboard.js";

writeFileSync(DASHBOARD_FILE, dashboardJson());
