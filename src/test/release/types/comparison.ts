// The compiler's own assignability does not do here. It lets an optional field vanish, compares the parameters of methods
// loosely, and refuses two copies of a class with private members.
import ts from "typescript";

/** Whether a program gets a value from the library, or hands one to it. The first may narrow, and the second may widen. */
export type Way = "received" | "supplied";

export interface Allowances {
  /** Current members of a union that a program may now receive, though the old one lacked them. */
  readonly newMembers: ReadonlySet<ts.Type>;
  /** Old types that a program only passes on, and so does not have to build. */
  readonly madeByLibrary: ReadonlySet<ts.Symbol>;
}

const NAMED = ts.SymbolFlags.Class | ts.SymbolFlags.Interface;
export const WAYS = ["received", "supplied"] as const;
const opposite = (way: Way): Way => (way === "received" ? "supplied" : "received");
const membersOf = (type: ts.Type) => (type.isUnion() ? type.types : [type]);
const at = (step: string, changes: string[]) => changes.map((change) => step + change);
const fewest = (results: string[][]) => results.toSorted((a, b) => a.length - b.length)[0];
const nameOf = ({aliasSymbol, symbol}: ts.Type) =>
  aliasSymbol?.name ?? (symbol?.flags & NAMED ? symbol.name : undefined);
const isOptional = ({flags}: ts.Symbol) => Boolean(flags & ts.SymbolFlags.Optional);
const hasModifier = ({valueDeclaration}: ts.Symbol, modifier: ts.ModifierFlags) =>
  Boolean(valueDeclaration && ts.getCombinedModifierFlags(valueDeclaration) & modifier);

/**
 * Compares old types with current ones, member by member. Each change is given as a path and what happened there. A type
 * that is computed from a type parameter cannot be compared, so only the release's programs check it.
 */
export class Comparison {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #allowances: Allowances;
  readonly #results = {
    received: new Map<ts.Type, Map<ts.Type, string[]>>(),
    supplied: new Map<ts.Type, Map<ts.Type, string[]>>(),
  };

  constructor(program: ts.Program, allowances: Allowances) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#allowances = allowances;
  }

  of(old: ts.Type, current: ts.Type, given: Way): string[] {
    if (old === current) return [];
    // `NoInfer<T>` is `T`.
    const [oldBase, currentBase] = [old, current].map((type) => (type as ts.SubstitutionType).baseType);
    if (oldBase && currentBase) return this.of(oldBase, currentBase, given);
    const way = this.#allowances.madeByLibrary.has(old.aliasSymbol ?? old.symbol) ? "received" : given;
    const results = this.#results[way].get(old) ?? new Map<ts.Type, string[]>();
    this.#results[way].set(old, results);
    // The empty result ends the recursion of a type that contains itself.
    if (!results.has(current)) results.set(current, []).set(current, this.#compare(old, current, way));
    return results.get(current)!;
  }

  /** The ways in which an old type has been compared so far, or both if it has not come up. */
  waysOf(symbol: ts.Symbol): readonly Way[] {
    const isIt = (type: ts.Type) => type.aliasSymbol === symbol || type.symbol === symbol;
    const ways = WAYS.filter((way) => [...this.#results[way].keys()].some(isIt));
    return ways.length > 0 ? ways : WAYS;
  }

  /** The type arguments that a program wrote have to be accepted still. */
  ofTypeParameters(old: readonly ts.Type[], current: readonly ts.Type[]): string[] {
    if (current.length < old.length) return [" has lost a type parameter"];
    const constraintOf = (type: ts.Type) => {
      const {constraint} = type.symbol.declarations![0] as ts.TypeParameterDeclaration;
      return constraint ? this.#checker.getTypeFromTypeNode(constraint) : this.#checker.getUnknownType();
    };
    return current.flatMap((parameter, index) => {
      const [before, name] = [old[index], `<${parameter.symbol.name}>`];
      const couldBeLeftOut = before ? before.getDefault() : true;
      if (couldBeLeftOut && !parameter.getDefault()) return [`${name} is now required`];
      return before ? at(name, this.of(constraintOf(before), constraintOf(parameter), "supplied")) : [];
    });
  }

  #compare(old: ts.Type, current: ts.Type, way: Way): string[] {
    if (this.#isComputed(old) || this.#isComputed(current)) return [];
    if (old.isUnion() || current.isUnion()) return this.#unions(old, current, way);

    const [oldArguments, currentArguments] = [this.#typeArguments(old), this.#typeArguments(current)];
    if (oldArguments && currentArguments && (old as ts.TypeReference).target === (current as ts.TypeReference).target)
      return oldArguments.flatMap((each, index) => at(`<${index}>`, this.of(each, currentArguments[index]!, way)));
    if (this.#isOurObject(old) && this.#isOurObject(current)) return this.#objects(old, current, way);

    const fits =
      way === "received"
        ? this.#checker.isTypeAssignableTo(current, old)
        : this.#checker.isTypeAssignableTo(old, current);
    return fits ? [] : [this.#changed(old, current)];
  }

  /** Each member that can be given has to fit a member that is expected. */
  #unions(old: ts.Type, current: ts.Type, way: Way): string[] {
    const attempts =
      way === "supplied"
        ? membersOf(old).map((given) => membersOf(current).map((expected) => [given, expected] as const))
        : membersOf(current)
            .filter((given) => !this.#allowances.newMembers.has(given))
            .map((given) => membersOf(old).map((expected) => [expected, given] as const));

    return attempts.flatMap((pairs) => {
      // A named member is held to its namesake. Otherwise it could pass as a vaguer member beside that one.
      const namesakes = pairs.filter(([a, b]) => nameOf(a) !== undefined && nameOf(a) === nameOf(b));
      const results = (namesakes.length > 0 ? namesakes : pairs).map(([a, b]) => this.of(a, b, way));
      if (results.some(({length}) => length === 0)) return [];
      // Only a comparison that got as far as a member or a parameter says more than the two unions do.
      return fewest(results.filter(([change]) => !change!.startsWith(" "))) ?? [this.#changed(old, current)];
    });
  }

  #objects(old: ts.Type, current: ts.Type, way: Way): string[] {
    const [oldMembers, currentMembers] = [this.#members(old), this.#members(current)];
    const kept = [...oldMembers].flatMap(([name, member]) =>
      at(`.${name}`, this.#member(member, currentMembers.get(name), way)),
    );
    const added = [...currentMembers]
      .filter(([name]) => !oldMembers.has(name))
      .filter(
        ([, member]) => hasModifier(member, ts.ModifierFlags.Abstract) || (way === "supplied" && !isOptional(member)),
      )
      .map(([name]) => `.${name} is new and required`);
    const indexes = this.#checker.getIndexInfosOfType(old).flatMap(({keyType, type}) => {
      const now = this.#checker.getIndexInfosOfType(current).find((info) => info.keyType === keyType);
      return at("[key]", now ? this.of(type, now.type, way) : [" is gone"]);
    });
    const calls = this.#overloads(old.getCallSignatures(), current.getCallSignatures(), way);
    const constructions = this.#overloads(old.getConstructSignatures(), current.getConstructSignatures(), way);
    return [...kept, ...added, ...indexes, ...calls, ...constructions];
  }

  #member(old: ts.Symbol, current: ts.Symbol | undefined, way: Way): string[] {
    if (!current) return [" is gone"];
    if (way === "supplied" && isOptional(old) && !isOptional(current)) return [" is now required"];
    if (way === "received" && !isOptional(old) && isOptional(current)) return [" is now optional"];
    for (const modifier of ["Abstract", "Protected", "Readonly"] as const)
      if (hasModifier(current, ts.ModifierFlags[modifier]) && !hasModifier(old, ts.ModifierFlags[modifier]))
        return [` is now ${modifier.toLowerCase()}`];
    // A subclass supplies an abstract member, and may call it too.
    const ways = hasModifier(old, ts.ModifierFlags.Abstract) ? WAYS : [way];
    return ways.flatMap((each) =>
      this.of(this.#checker.getTypeOfSymbol(old), this.#checker.getTypeOfSymbol(current), each),
    );
  }

  #overloads(old: readonly ts.Signature[], current: readonly ts.Signature[], way: Way): string[] {
    return old.flatMap((signature) => {
      const results = current.map((each) => this.#signatures(signature, each, way));
      return fewest(results) ?? [" can no longer be called"];
    });
  }

  #signatures(old: ts.Signature, current: ts.Signature, way: Way): string[] {
    const isNeeded = ({valueDeclaration: node}: ts.Symbol) =>
      Boolean(node && ts.isParameter(node) && !node.dotDotDotToken && !this.#checker.isOptionalParameter(node));
    const needed = ({parameters}: ts.Signature) => parameters.filter(isNeeded).length;
    if (current.parameters.length < old.parameters.length) return ["() has lost a parameter"];
    if (way === "received" && needed(current) > needed(old)) return ["() needs another argument"];

    const typeOf = (parameter: ts.Symbol) => this.#checker.getTypeOfSymbol(parameter);
    return [
      // A function that had no type parameters was never given arguments for them.
      ...(old.typeParameters ? this.ofTypeParameters(old.typeParameters, current.typeParameters ?? []) : []),
      ...old.parameters.flatMap((each, index) =>
        at(`(${each.name})`, this.of(typeOf(each), typeOf(current.parameters[index]!), opposite(way))),
      ),
      ...at("()", this.of(old.getReturnType(), current.getReturnType(), way)),
    ];
  }

  #members(type: ts.Type) {
    const visible = type
      .getProperties()
      .filter((member) => !member.name.startsWith("#") && !hasModifier(member, ts.ModifierFlags.Private));
    return new Map(visible.map((member) => [this.#checker.symbolToString(member), member]));
  }

  #isComputed(type: ts.Type): boolean {
    if (type.flags & ts.TypeFlags.Instantiable) return true;
    if (type.isIntersection()) return type.types.some((each) => this.#isComputed(each));
    // A mapped type has no members until its keys are known.
    const isMapped = type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped;
    return Boolean(isMapped) && type.getProperties().length === 0 && !type.getStringIndexType();
  }

  /** Of an array, a tuple or a dependency's generic type, such as a Promise or an Observable. */
  #typeArguments(type: ts.Type) {
    const isReference =
      type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
    if (!isReference || this.#isOurObject(type)) return undefined;
    const reference = type as ts.TypeReference;
    return this.#checker.getTypeArguments(reference).slice(0, reference.target.typeParameters?.length ?? 0);
  }

  #isOurObject(type: ts.Type): boolean {
    if (type.isIntersection()) return type.types.some((each) => this.#isOurObject(each));
    if (!(type.flags & ts.TypeFlags.Object) || this.#checker.isTupleType(type)) return false;
    const isNamed = type.symbol?.flags & NAMED;
    const file = type.symbol?.declarations?.[0]?.getSourceFile();
    return !(
      isNamed &&
      file &&
      (this.#program.isSourceFileDefaultLibrary(file) || this.#program.isSourceFileFromExternalLibrary(file))
    );
  }

  #changed(old: ts.Type, current: ts.Type) {
    return ` was ${this.#checker.typeToString(old)}, and is now ${this.#checker.typeToString(current)}`;
  }
}
