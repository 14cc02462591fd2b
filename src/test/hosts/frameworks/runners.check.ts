import {spawnSync} from "node:child_process";
import test from "ava";

const RUNNERS = {
  Jest: (environment: string) => [
    "jest",
    "--json",
    `--config=${JSON.stringify({testMatch: ["**/jest.spec.cjs"], transform: {}, testEnvironment: environment})}`,
  ],
  Vitest: (environment: string) => [
    "vitest",
    "run",
    "vitest.spec.js",
    "--reporter=json",
    `--environment=${environment}`,
  ],
};

for (const [runner, argumentsFor] of Object.entries(RUNNERS)) {
  for (const environment of ["node", "jsdom"]) {
    test.serial(`a user's tests pass in ${runner} with ${environment}, also on fake timers`, (t) => {
      const {stdout, stderr} = spawnSync("npx", argumentsFor(environment), {
        cwd: new URL(".", import.meta.url),
        encoding: "utf8",
      });
      const {numPassedTests, testResults} = JSON.parse(stdout || `{"testResults": []}`);
      const failures = testResults
        .flatMap((file: any) => file.assertionResults)
        .flatMap((each: any) => each.failureMessages);
      t.deepEqual(failures, []);
      t.is(numPassedTests, 6, stderr);
    });
  }
}
