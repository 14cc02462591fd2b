// A process for each test file spends more time loading modules than testing, so `npm test` runs the files in batches.
// The files of a batch take turns, and so are as much alone as when one is run by itself.
import {readdirSync} from "node:fs";
import {basename} from "node:path";
import {pathToFileURL} from "node:url";
import type {TakeTurn} from "./slots.ts";

/** Each file runs in the first batch that matches it. Every name here is also a file in batches/. */
const BATCHES = {
  compiler: /^(test\/(types|drop-in|public-api)|example)/,
  electron: /^test\/links\/electron/,
  http: /^test\/(gateway|links\/http|transport\/web)/,
  brokers: /^test\/(links\/brokers|events|decorators)/,
  links: /^test\/(links|pool)/,
  core: /^/,
};

/** `npm run test:kafka` runs the suites that take a Kafka broker minutes. */
const ELSEWHERE = /node_modules|^test\/links\/kafka/;

let loading: {name: string; takeTurn: TakeTurn} | undefined;
const held: (() => void)[] = [];

/** AVA starts soon after the first declaration, so those of a batch are held until all its files have loaded. */
export function declare(title: string, toAva: (title: string, takeTurn?: TakeTurn) => void) {
  const file = loading;
  if (file) held.push(() => toAva(`${file.name} › ${title}`, file.takeTurn));
  else toAva(title);
}

const testEnds: Promise<void>[] = [];

/** A file's turn comes when those before it are done. AVA starts all tests at once, in the order of their declarations. */
function newTurn(): TakeTurn {
  let comes: Promise<unknown> | undefined;
  return () => {
    const earlier = (comes ??= Promise.all(testEnds));
    return new Promise((begin) => testEnds.push(new Promise((end) => void earlier.then(() => begin(end)))));
  };
}

/** Declares the tests of the batch that a file in batches/ is named for. */
export async function loadBatch(url: string) {
  const batchOf = (file: string) => Object.entries(BATCHES).find(([, pattern]) => pattern.test(file))![0];
  const files = (readdirSync("src", {recursive: true}) as string[])
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => file.endsWith(".test.ts") && !ELSEWHERE.test(file) && batchOf(file) === basename(url, ".ts"));

  for (const file of files.toSorted()) {
    loading = {name: file.replace(/^test\/|\.test\.ts$/g, ""), takeTurn: newTurn()};
    await import(pathToFileURL(`src/${file}`).href);
  }
  loading = undefined;
  for (const toAva of held) toAva();
}
