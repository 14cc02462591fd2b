import {readFileSync} from "node:fs";
import {createRequire} from "node:module";
import {fileURLToPath} from "node:url";
import test from "ava";
import type TypeScript from "typescript";

const file = fileURLToPath(new URL("typed/program.ts", import.meta.url));
const text = readFileSync(file, "utf8");

for (const name of ["typescript-oldest", "typescript"]) {
  const ts: typeof TypeScript = createRequire(import.meta.url)(name);
  const options = {strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: []};
  const editor = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => options,
    getScriptFileNames: () => [file],
    getScriptVersion: () => "1",
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(readFileSync(path, "utf8")),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });

  test(`TypeScript ${ts.versionMajorMinor} checks a program, and our declarations with it`, (t) => {
    const ours = ts
      .getPreEmitDiagnostics(editor.getProgram()!)
      .filter((each) => /pubsub-rpc\/dist|typed/.test(each.file?.fileName ?? ""));
    t.deepEqual([...new Set(ours.map(({messageText}) => ts.flattenDiagnosticMessageText(messageText, " ")))], []);
  });

  test(`in TypeScript ${ts.versionMajorMinor}, Go to Definition on api.add reaches the action, and hovering shows its comment`, (t) => {
    const at = text.indexOf("api.add") + "api.a".length;
    t.true(
      editor
        .getDefinitionAtPosition(file, at)!
        .some(({fileName, textSpan}) => fileName === file && textSpan.start === text.indexOf("add: Action")),
    );
    t.is(ts.displayPartsToString(editor.getQuickInfoAtPosition(file, at)!.documentation), "Adds two numbers.");
  });
}
