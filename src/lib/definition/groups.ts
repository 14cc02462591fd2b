// A definition may hold groups of actions, at any depth. Everything below the definition knows an action by its dotted name.

import type {ActionKind} from "./markers.ts";

type IsMarker = {readonly outType: ActionKind};

/** Each action inside a group, as a pair of its dotted name and its marker. `infer` keeps TypeScript 5.4 from descending without end. */
type Members<Group, Prefix extends string> = {
  [Name in keyof Group & string]: Group[Name] extends IsMarker
    ? [`${Prefix}${Name}`, Group[Name]]
    : Members<Group[Name], `${Prefix}${Name}.`> extends infer Pairs
      ? Pairs
      : never;
}[keyof Group & string];

type GroupedMembers<Api> = 0 extends 1 & Api
  ? never
  : {[Name in keyof Api & string]: Api[Name] extends IsMarker ? never : Members<Api[Name], `${Name}.`>}[keyof Api &
      string];

type ByName<Pairs> = [Pairs] extends [never]
  ? unknown
  : {
      [Pair in Pairs as Pair extends [infer Name extends string, unknown] ? Name : never]: Pair extends [
        string,
        infer M,
      ]
        ? M
        : never;
    };

/** The markers inside a definition's groups, by their dotted names. It is `unknown` if there are no groups. */
export type Grouped<Api> = ByName<GroupedMembers<Api>>;

/** A definition's markers by their names, dotted ones included. */
export type Flat<Api> = Api & Grouped<Api>;

/** Builds nested objects from values and their paths. Every key is an own one, also `__proto__`. */
export function nestByPath(entries: Iterable<readonly [path: readonly string[], value: unknown]>): object {
  const root = {};
  for (const [path, value] of entries) {
    path.reduce((owner: Record<string, unknown>, key, depth) => {
      const part = depth === path.length - 1 ? value : Object.hasOwn(owner, key) ? owner[key] : {};
      Object.defineProperty(owner, key, {value: part, enumerable: true, writable: true, configurable: true});
      return part as Record<string, unknown>;
    }, root);
  }
  return root;
}

/** The object that holds the last key of a path. */
export function ownerAt(root: object, path: readonly string[]): Record<string, unknown> | undefined {
  const owner = path
    .slice(0, -1)
    .reduce<unknown>((group, key) => (group as Record<string, unknown> | undefined)?.[key], root);
  return Object(owner) === owner ? (owner as Record<string, unknown>) : undefined;
}
