import {execFile} from "node:child_process";
import {createHash} from "node:crypto";
import {readFileSync} from "node:fs";
import {fileURLToPath} from "node:url";
import {promisify} from "node:util";
import {test} from "../../test/support/leaks.ts";

test("two processes talk over a name, and both exit", async (t) => {
  const main = fileURLToPath(new URL("main.ts", import.meta.url));
  // This ends when both have closed their output, which the server shares.
  const {stdout} = await promisify(execFile)(process.execPath, ["--import=tsx", main, "package-lock.json"]);
  const [, client, server] = /Process (\d+) asked for 12 squared, and process (\d+) answered 144/.exec(stdout) ?? [];
  t.not(client, server);
  t.regex(stdout, new RegExp(`Squaring again: ${2n ** 64n}\\n`));
  const hash = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");
  t.regex(stdout, new RegExp(`\\[#{25}\\] 100%\\n.* ${hash}`));
});
