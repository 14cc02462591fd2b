import {mkdir, writeFile} from "node:fs/promises";
import {delimiter, join} from "node:path";
import {blocksOf} from "../../../scripts/doc-blocks.ts";
import {test} from "../support/leaks.ts";
import {clone, run} from "./install.ts";

/** `npm run` puts this repository's own tools on the path, and a reader does not have them. */
const PATH = process.env.PATH!.split(delimiter).filter((folder) => !folder.includes("node_modules"));

test("the README's first screen runs as it is written, and prints what its comments say", async (t) => {
  const blocks = blocksOf("README.md");
  const [files, commands] = [blocks.slice(0, 3), blocks[3]!];
  t.deepEqual([...files.map(({fileName}) => fileName), commands.language], ["shared.ts", "worker.ts", "main.ts", "sh"]);

  const folder = join(await clone(), "../first-program");
  await mkdir(folder);
  for (const {fileName, code} of files) await writeFile(join(folder, fileName!), code);
  const printed = await run(folder, "env", `PATH=${PATH.join(delimiter)}`, "FORCE_COLOR=0", "sh", "-ec", commands.code);

  // What npm prints comes first.
  t.regex(printed, /\n3\n0\n1\n2\n$/);
});
