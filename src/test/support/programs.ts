import {existsSync} from "node:fs";
import {delimiter, join, resolve} from "node:path";
import {test} from "./leaks.ts";

/** The path of the first of these programs that is installed. `variable` names one that is somewhere else. */
export function findProgram(variable: string, ...names: string[]) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env[variable] || candidates.find((path) => existsSync(path));
}

/** A program that scripts/install-runtimes.sh has installed. */
export function condaProgram(name: string) {
  const path = resolve(".tmp/runtimes/bin", name);
  return existsSync(path) ? path : undefined;
}

const reported = new Set<string>();

/**
 * Declares a suite that needs a program. Without the program it is skipped with the line that installs it, or fails
 * where PUBSUB_RPC_REQUIRE_PROGRAMS is set, as it is in CI.
 */
export function needing(path: string | undefined, install: string, declare: (path: string) => void) {
  if (path) return declare(path);
  const title = `this suite needs a program that is missing: ${install}`;
  if (reported.has(title)) return;
  reported.add(title);
  if (process.env.PUBSUB_RPC_REQUIRE_PROGRAMS) test(title, (t) => t.fail(title));
  else test.skip(title);
}
