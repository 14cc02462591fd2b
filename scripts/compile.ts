import {resolve} from "node:path";
import ts from "typescript";

/** One error of the compiler's. `line` counts from 1. */
export interface CompileError {
  readonly file: string;
  readonly line: number;
  readonly message: string;
}

const parsed = new Map<string, ts.SourceFile | undefined>();

/** A host that parses each declaration file of the dependencies once, for all the programs of this process. */
export function hostFor(options: ts.CompilerOptions): ts.CompilerHost {
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile.bind(host);
  host.getSourceFile = (path, ...rest) => {
    if (!path.includes("node_modules")) return parse(path, ...rest);
    if (!parsed.has(path)) parsed.set(path, parse(path, ...rest));
    return parsed.get(path);
  };
  return host;
}

/**
 * Loads `sources`, a map from path to text that need not be on disk, with the options of tsconfig.json and `overrides`.
 * `declarations` are further files to load.
 */
export function programOf(
  sources: ReadonlyMap<string, string>,
  declarations: readonly string[] = [],
  overrides: ts.CompilerOptions = {},
): ts.Program {
  const config = ts.readConfigFile("tsconfig.json", (path) => ts.sys.readFile(path)).config as unknown;
  const options = {...ts.parseJsonConfigFileContent(config, ts.sys, process.cwd()).options, ...overrides};
  const texts = new Map([...sources].map(([file, text]) => [resolve(file), text]));
  const folders = new Set([...texts.keys()].map((path) => resolve(path, "..")));

  const host = hostFor(options);
  host.readFile = (path) => texts.get(resolve(path)) ?? ts.sys.readFile(path);
  host.fileExists = (path) => texts.has(resolve(path)) || ts.sys.fileExists(path);
  host.directoryExists = (path) => folders.has(resolve(path)) || ts.sys.directoryExists(path);
  return ts.createProgram([...texts.keys(), ...declarations], options, host);
}

/** Type-checks what `programOf` loads. It gives the errors in `sources`, and not in what they import. */
export function compile(
  sources: ReadonlyMap<string, string>,
  declarations: readonly string[] = [],
  overrides: ts.CompilerOptions = {},
): CompileError[] {
  const program = programOf(sources, declarations, overrides);
  return [...sources.keys()].flatMap((file) => {
    const source = program.getSourceFile(resolve(file));
    if (!source) throw new Error(`The compiler did not load ${file}.`);
    return ts
      .getPreEmitDiagnostics(program, source)
      .map(({start = 0, messageText}) => ({
        file,
        line: source.getLineAndCharacterOfPosition(start).line + 1,
        message: ts.flattenDiagnosticMessageText(messageText, "\n"),
      }));
  });
}
