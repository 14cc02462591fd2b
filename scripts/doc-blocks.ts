// Finds the code in the README and docs/. Each `ts` block is a module. One that opens with a comment such as
// `// shared.ts` can be imported by the rest of its page.
import {existsSync, readdirSync, readFileSync} from "node:fs";
import {join} from "node:path";
import type {CompilerOptions} from "typescript";
import {compile} from "./compile.ts";

/** One fenced block of a page. */
export interface Block {
  readonly page: string;
  /** The line of the page that opens the fence. */
  readonly fenceLine: number;
  readonly language: string;
  /** The file that its opening comment names. */
  readonly fileName: string | undefined;
  readonly code: string;
}

const FENCED = /^[ \t]*(?<fence>`{3,})(?<language>\w*)[^`\r\n]*\r?\n(?<code>[^]*?)^[ \t]*\k<fence>/gm;
const FILE_NAME = /^\s*\/\/ *(?<name>[\w./-]+\.[cm]?ts)\b/;

/** `npm run install:electron` installs these. */
export const ELECTRON_DECLARATIONS = "src/example/electron/node_modules/electron/electron.d.ts";

/** These pages import packages that only a folder of host tests installs, so their samples are compiled in it. */
const HOST_OF_PAGE: Record<string, string> = {
  "docs/react.md": "src/test/hosts/frameworks",
  "docs/vue-and-angular.md": "src/test/hosts/frameworks",
  "docs/testing.md": "src/test/hosts/frameworks",
  "docs/transports.md": "src/test/hosts/transports",
};

/** The README and the pages of docs/, in the copy of the repository at `root`. */
export function allPages(root = "."): string[] {
  const docs = join(root, "docs");
  const pages = existsSync(docs) ? readdirSync(docs).map((name) => join(docs, name)) : [];
  return [join(root, "README.md"), ...pages].filter((page) => page.endsWith(".md") && existsSync(page));
}

export function blocksOf(page: string): Block[] {
  const text = readFileSync(page, "utf8");
  return [...text.matchAll(FENCED)].map(({groups: {language = "", code = ""} = {}, index}) => ({
    page,
    fenceLine: text.slice(0, index).split("\n").length,
    language,
    fileName: FILE_NAME.exec(code)?.groups?.name,
    code,
  }));
}

/** Type-checks the `ts` blocks of some pages. Each fault names its page and line. */
export function checkSamples(pages: readonly string[], overrides?: CompilerOptions): {count: number; faults: string[]} {
  const blocks = new Map<string, Block>();
  const faults: string[] = [];

  for (const block of pages.flatMap(blocksOf).filter(({language}) => ["ts", "typescript"].includes(language))) {
    const name = block.fileName ?? `line-${block.fenceLine}.ts`;
    const file = join(HOST_OF_PAGE[block.page] ?? ".", ".tmp/docs", block.page, name);
    if (blocks.has(file)) faults.push(`${block.page}:${block.fenceLine}: An earlier block is also named ${name}.`);
    else blocks.set(file, block);
  }
  if (blocks.size === 0) faults.push("There is no `ts` block to check.");

  const sources = new Map([...blocks].map(([path, {code}]) => [path, code]));
  for (const {file, line, message} of compile(sources, [ELECTRON_DECLARATIONS], overrides)) {
    const {page, fenceLine} = blocks.get(file) as Block;
    faults.push(`${page}:${fenceLine + line}: ${message}`);
  }
  return {count: blocks.size, faults};
}
