// A release's own programs, compiled against today's declarations.
import {readdirSync, readFileSync} from "node:fs";
import {join} from "node:path";
import {compile} from "../../../scripts/compile.ts";
import {allPages, checkSamples, ELECTRON_DECLARATIONS} from "../../../scripts/doc-blocks.ts";
import {test} from "../support/leaks.ts";
import {releases, today} from "./builds.ts";

/** By their paths under src/. The tests of the examples are left out, since they import the tests' support code. */
const PROGRAMS = {
  examples: /^example\/.*(?<!\.test)\.ts$/,
  "typed tests": /^test\/.*(inferred\/.*|mistakes|programs\/typed|programs\/version-9|electron\/declarations)\.ts$/,
};

/** Accepting what a release refused breaks no working program. */
const NO_LONGER_REFUSED = "Unused '@ts-expect-error' directive.";

/** An object that only the library makes may gain members, which fails only an assertion of its exact type. */
const GREW = /^typeOf\(hub\)\.is<Hub</;
const lineOf = (file: string, line: number) => readFileSync(file, "utf8").split("\n")[line - 1] ?? "";

for (const release of releases) {
  const paths = Object.fromEntries(release.specifiers.map((each) => [each, [today.declarationsOf(each)]]));
  paths["pubsub-to-rpc-api"] = [today.declarationsOf("pubsub-rpc")];

  test(`the samples in the README and docs of ${release.name} still compile`, (t) => {
    const {faults} = checkSamples(allPages(release.folder), {paths});
    t.deepEqual(
      faults.filter((fault) => !fault.endsWith(NO_LONGER_REFUSED)),
      [],
    );
  });

  for (const [kind, pattern] of Object.entries(PROGRAMS)) {
    test(`the ${kind} of ${release.name} still compile`, (t) => {
      const source = join(release.folder, "src");
      const files = (readdirSync(source, {recursive: true}) as string[])
        .filter((file) => pattern.test(file.replaceAll("\\", "/")))
        .map((file) => join(source, file));
      t.not(files.length, 0);
      const errors = compile(
        new Map(files.map((file) => [file, readFileSync(file, "utf8")])),
        [ELECTRON_DECLARATIONS],
        {paths},
      );
      t.deepEqual(
        errors.filter(({message, file, line}) => message !== NO_LONGER_REFUSED && !GREW.test(lineOf(file, line))),
        [],
      );
    });
  }
}
