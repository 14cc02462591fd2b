// Runs the checks in src/test/hosts against the packed build.
// Usage: npm run test:hosts -- [--no-build | --install-only] [FOLDER or FILE ...] [-- OPTIONS FOR AVA]
import {execFileSync, spawnSync} from "node:child_process";
import {cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync} from "node:fs";
import {join, relative} from "node:path";

const HOSTS = "src/test/hosts";
const PACKED = ".tmp/packed";

function run(cwd: string, program: string, ...args: string[]): void {
  execFileSync(program, args, {cwd, stdio: ["ignore", "ignore", "inherit"]});
}

function pack(): void {
  rmSync(PACKED, {recursive: true, force: true});
  mkdirSync(PACKED, {recursive: true});
  // Packing runs `prepare`, which builds.
  run(".", "npm", "pack", "--loglevel=error", `--pack-destination=${PACKED}`);
  run(PACKED, "tar", "-xzf", ...readdirSync(PACKED));
}

/** Installs the folder's packages, unless its lockfile is as it was at the last run. */
function install(folder: string): void {
  const lockfile = readFileSync(join(folder, "package-lock.json"), "utf8");
  const stamp = join(folder, "node_modules/.installed-lockfile");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lockfile) return;
  run(folder, "npm", "ci", "--no-audit", "--no-fund", "--loglevel=error");
  mkdirSync(join(folder, "node_modules"), {recursive: true});
  writeFileSync(stamp, lockfile);
}

/** No lockfile can name a build that changes with each commit. Its dependencies are found in the root's node_modules. */
function addPackedBuild(folder: string): void {
  const target = join(folder, "node_modules/pubsub-rpc");
  rmSync(target, {recursive: true, force: true});
  cpSync(join(PACKED, "package"), target, {recursive: true});
}

const succeeds = (...args: string[]): boolean => spawnSync("npx", args, {stdio: "inherit"}).status === 0;

const args = process.argv.slice(2);
const avaOptions = args.includes("--") ? args.splice(args.indexOf("--")).slice(1) : [];
const named = args.filter((arg) => !arg.startsWith("--")).map((arg) => (existsSync(arg) ? relative(HOSTS, arg) : arg));
const all = readdirSync(HOSTS).filter((name) => existsSync(join(HOSTS, name, "package.json")));
const chosen = named.length > 0 ? named : all;
const folders = [...new Set(chosen.map((path) => path.split(/[\\/]/)[0]!))];

for (const folder of folders.filter((name) => !all.includes(name))) {
  console.error(`${HOSTS} has no folder "${folder}" with a package.json. It has: ${all.join(", ")}.`);
  process.exit(1);
}

if (args.includes("--install-only")) {
  for (const folder of folders) install(join(HOSTS, folder));
  process.exit();
}

if (!args.includes("--no-build") || !existsSync(join(PACKED, "package"))) pack();
for (const folder of folders) {
  install(join(HOSTS, folder));
  addPackedBuild(join(HOSTS, folder));
}

// A run of single files is for quick work, and leaves the types out.
const typed = chosen.map((path) => join(HOSTS, path, "tsconfig.json")).filter((config) => existsSync(config));
const results = [
  ...typed.map((config) => succeeds("tsc", "-p", config)),
  succeeds("ava", "--config", join(HOSTS, "ava.config.js"), ...chosen.map((path) => join(HOSTS, path)), ...avaOptions),
];
process.exitCode = results.every(Boolean) ? 0 : 1;
