import {execFile} from "node:child_process";
import {existsSync, rmSync} from "node:fs";
import {cp, mkdir, mkdtemp, readdir, writeFile} from "node:fs/promises";
import {tmpdir} from "node:os";
import {join} from "node:path";
import {pathToFileURL} from "node:url";

// Outside the repository, so that nothing resolves from its node_modules.
const scratch = await mkdtemp(join(tmpdir(), "pubsub-rpc-"));
process.on("exit", () => rmSync(scratch, {recursive: true}));

/** Resolves with what the command printed. It rejects with all the output if the command fails. */
export function run(cwd: string, command: string, ...args: string[]) {
  return new Promise<string>((resolve, reject) => {
    execFile(command, args, {cwd}, (error, stdout) =>
      error ? reject(new Error(error.message + stdout)) : resolve(stdout),
    );
  });
}

export function npmInstall(folder: string, ...specs: string[]) {
  return run(
    folder,
    "npm",
    "install",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    "--legacy-peer-deps=false",
    ...specs,
  );
}

/** The tarball that `npm publish` would send. */
export async function tarball() {
  const folder = await mkdtemp(join(scratch, "pack-"));
  await run(".", "npm", "pack", "--pack-destination", folder);
  return join(folder, ...(await readdir(folder)));
}

/** A repository named pubsub-rpc that holds the working tree as it is now, with no build in it. */
export async function clone() {
  const folder = join(scratch, "pubsub-rpc");
  const files = (await run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")).split("\0");
  for (const file of files.filter(existsSync)) await cp(file, join(folder, file));
  await run(folder, "git", "init");
  await run(folder, "git", "add", ".");
  const settings = ["user.name=Check", "user.email=check@example.invalid", "commit.gpgsign=false"];
  await run(folder, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "-m", "Snapshot");
  return folder;
}

export async function gitUrl() {
  return `git+${pathToFileURL(await clone()).href}`;
}

/** A new project that has installed `spec` and nothing else, and holds the programs beside this file. */
export async function consumerOf(name: string, spec: string) {
  const folder = join(scratch, name);
  await mkdir(folder);
  await writeFile(join(folder, "package.json"), JSON.stringify({private: true}));
  await npmInstall(folder, spec);
  await cp(new URL("./programs", import.meta.url), folder, {recursive: true});
  return folder;
}
