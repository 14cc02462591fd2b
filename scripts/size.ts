// Prints what a page pays for the library, minified and gzipped, without RxJS.
import {gzipSync} from "node:zlib";
import {build} from "esbuild";

const CEILING_KB = 39;

const PORT = `export {portLink} from "pubsub-rpc/port";`;
const EVERYTHING = `export * from "pubsub-rpc"; ${PORT}`;
const TYPICAL = `export {ActionType, createService} from "pubsub-rpc"; ${PORT}`;

async function kilobytes(contents: string, external: string[] = []): Promise<number> {
  const {outputFiles} = await build({
    stdin: {contents, resolveDir: process.cwd()},
    tsconfig: "tsconfig.json",
    external: ["rxjs", ...external],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  return gzipSync(Buffer.concat(outputFiles.map((file) => file.contents)), {level: 9}).length / 1000;
}

function print(label: string, size: number, note = ""): void {
  console.log(`${label.padEnd(40)}${size.toFixed(1).padStart(5)} KB${note}`);
}

const total = await kilobytes(EVERYTHING);
const devalue = total - (await kilobytes(EVERYTHING, ["devalue"]));

console.log("Minified and gzipped, without RxJS (1 KB is 1,000 bytes)");
print("The root entry and portLink", total, `  (ceiling ${CEILING_KB} KB)`);
print("  of which devalue", devalue, `  (${Math.round((100 * devalue) / total)}%)`);
print("createService, ActionType and portLink", await kilobytes(TYPICAL));

if (total > CEILING_KB) {
  console.error(`The bundle is over its ceiling of ${CEILING_KB} KB.`);
  process.exitCode = 1;
}
