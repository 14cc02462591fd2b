// Pairs the exports of two sets of declarations, and decides in which directions each pair is compared.
import ts from "typescript";
import {type Allowances, Comparison, WAYS} from "./comparison.ts";

/** An entry's name, and its two declaration files. */
export interface EntryPair {
  readonly name: string;
  readonly old: string;
  readonly current: string;
}

interface ExportPair {
  readonly path: string;
  readonly old: ts.Symbol;
  readonly current: ts.Symbol | undefined;
}

const {Alias, Module, Type, Value} = ts.SymbolFlags;

/** What could stop a program that compiled on the old declarations from compiling on the current ones. */
export function breakingChanges(
  program: ts.Program,
  entries: readonly EntryPair[],
  {growingUnions, madeByLibrary}: {growingUnions: readonly string[]; madeByLibrary: readonly string[]},
) {
  const checker = program.getTypeChecker();
  const resolved = (symbol: ts.Symbol) => (symbol.flags & Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const moduleAt = (file: string) => checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
  const declared = (symbol: ts.Symbol) => checker.getDeclaredTypeOfSymbol(symbol);

  function pairExports(prefix: string, oldModule: ts.Symbol, currentModule: ts.Symbol): ExportPair[] {
    return checker.getExportsOfModule(oldModule).flatMap((exported) => {
      const found = checker.tryGetMemberInModuleExports(exported.name, currentModule);
      const [path, old, current] = [prefix + exported.name, resolved(exported), found && resolved(found)];
      return current && old.flags & Module ? pairExports(`${path}.`, old, current) : [{path, old, current}];
    });
  }

  const pairs = entries.flatMap(({name, old, current}) => pairExports(`${name} › `, moduleAt(old), moduleAt(current)));
  const isKept = (pair: ExportPair): pair is ExportPair & {current: ts.Symbol} =>
    [Value, Type].every((meaning) => !(pair.old.flags & meaning) || (pair.current?.flags ?? 0) & meaning) &&
    !!pair.current;
  const kept = pairs.filter(isKept);
  const types = kept.filter(({old}) => old.flags & Type);
  const named = (names: readonly string[]) => types.filter(({path}) => names.some((name) => path.endsWith(` ${name}`)));

  const allowances: Allowances = {
    newMembers: new Set(
      named(growingUnions).flatMap(({old, current}) => addedMembers(checker, declared(old), declared(current))),
    ),
    madeByLibrary: new Set(named(madeByLibrary).map(({old}) => old)),
  };
  const comparison = new Comparison(program, allowances);
  const changes = pairs.filter((pair) => !isKept(pair)).map(({path}) => `${path} is no longer exported`);
  const report = (path: string, found: string[]) => changes.push(...found.map((change) => path + change));

  for (const {path, old, current} of kept.filter(({old}) => old.flags & Value))
    report(path, comparison.of(checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(current), "received"));

  // The values have shown which way most types travel. A program may use any other type both ways. It also names
  // the members of a growing union, so none of those may go.
  const growing = named(growingUnions);
  const travels = types.map((pair) => ({...pair, ways: growing.includes(pair) ? WAYS : comparison.waysOf(pair.old)}));
  for (const {path, old, current, ways} of travels) {
    report(path, comparison.ofTypeParameters(typeParametersOf(checker, old), typeParametersOf(checker, current)));
    for (const way of ways) report(path, comparison.of(declared(old), declared(current), way));
  }
  return [...new Set(changes)];
}

function typeParametersOf(checker: ts.TypeChecker, symbol: ts.Symbol) {
  const declaration = symbol.declarations?.[0] as ts.DeclarationWithTypeParameterChildren;
  return (declaration.typeParameters ?? []).map((node) => checker.getTypeAtLocation(node));
}

/** The new members of a union of literals, or of objects with a literal `type`. Such a `type` counts as new too. */
function addedMembers(checker: ts.TypeChecker, old: ts.Type, current: ts.Type) {
  const membersOf = (type: ts.Type) => (type.isUnion() ? type.types : [type]);
  const tagOf = (member: ts.Type) => {
    const property = member.getProperty("type");
    return property ? checker.getTypeOfSymbol(property) : member;
  };
  const oldTags = membersOf(old).map(tagOf);
  return membersOf(current).flatMap((member) => (oldTags.includes(tagOf(member)) ? [] : [member, tagOf(member)]));
}
