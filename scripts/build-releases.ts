// Takes each released commit from the repository's history and builds it, unless an earlier run has done so.
import {execFileSync, spawnSync} from "node:child_process";
import {existsSync, mkdirSync, renameSync, rmSync} from "node:fs";
import {resolve} from "node:path";
import {folderOfRelease, RELEASED_COMMITS} from "./releases.ts";

const TSDOWN = resolve("node_modules/tsdown/dist/run.mjs");

const isInHistory = (commit: string): boolean => spawnSync("git", ["cat-file", "-e", commit]).status === 0;

function build(commit: string): void {
  // It gets its name last, so that an interrupted build is never taken for a whole one.
  const draft = `${folderOfRelease(commit)}.draft`;
  rmSync(draft, {recursive: true, force: true});
  mkdirSync(draft, {recursive: true});
  execFileSync("tar", ["-x", "-C", draft], {input: execFileSync("git", ["archive", commit], {maxBuffer: Infinity})});
  // The folder is inside the repository, so the release finds its tools and dependencies in today's node_modules.
  const flags = ["--no-exports", "--filter=esm", "--log-level=warn"];
  execFileSync(process.execPath, [TSDOWN, ...flags], {cwd: draft, stdio: "inherit"});
  renameSync(draft, folderOfRelease(commit));
}

for (const commit of RELEASED_COMMITS) {
  if (existsSync(folderOfRelease(commit))) continue;
  if (!isInHistory(commit)) {
    console.error(
      `The released commit ${commit} is not in this repository's history. In a shallow clone, run "git fetch --unshallow".`,
    );
    process.exit(1);
  }
  build(commit);
}
