import { embeddedData } from "../../report/browser/dom.js";
import type { PageData } from "../data.js";

export const pageData = embeddedData<PageData>();
