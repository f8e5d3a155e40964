// Checks the solver against the known optima of public assignment problems: npm run check:public [FOLDER]
import { existsSync } from "node:fs";
import { packageFile } from "../../src/shared/package-file.js";
import { solve } from "../../src/solver/solve.js";
import { verify } from "../../src/solver/verify/verify.js";
import { publicProblems } from "./problems.js";

const folder = process.argv[2] ?? packageFile("../shared/public");

if (existsSync(folder)) {
  for (const { instance, expectedCost } of publicProblems(folder)) {
    const result = solve(instance);
    const cost = result.status === "solved" ? result.cost : NaN;
    const isRight = Math.abs(cost / expectedCost - 1) < 1e-12 && verify(instance, result).valid;
    console.log(
      `${isRight ? "ok   " : "WRONG"} ${instance.id}: ${result.status}, ${cost}; the optimum is ${expectedCost}`,
    );
    if (!isRight) process.exitCode = 1;
  }
} else {
  console.log(`No public problems were checked: ${folder} does not exist.`);
}
