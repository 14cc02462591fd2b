import type {ActionKind, MarkerOptions, MarkerValue, Nesting} from "./markers.ts";
import {toValidator, type Validator} from "./schemas.ts";

const WIRE_KINDS = {
  promise: "promise",
  observable: "observable",
  subscribableLike: "observable",
  asyncIterable: "asyncIterable",
  notification: "notification",
} as const;

/** One method of a definition, as read from its marker. */
export interface Action extends MarkerOptions {
  /** In a group it is dotted, as in "users.get". */
  readonly name: string;
  /** The keys that lead to it in the definition. */
  readonly path: readonly string[];
  readonly kind: ActionKind;
  /** The kind that the peer sees: a SubscribableLike is an Observable in another wrapping. */
  readonly wireKind: (typeof WIRE_KINDS)[ActionKind];
  readonly checkInput: Validator | undefined;
  readonly checkOutput: Validator | undefined;
  /** Set if it has callbacks or returns a handle. */
  readonly nesting?: Nesting;
}

/** Reads a definition's own keys into a Map, so that no inherited name can ever be called. Each name begins with `prefix`. */
export function readActions(apiDefinition: object, prefix = ""): ReadonlyMap<string, Action> {
  const actions = new Map<string, Action>();
  const read = (group: object, outer: readonly string[]): void => {
    for (const [key, member] of Object.entries(group as Record<string, unknown>)) {
      const path = [...outer, key];
      const name = prefix + path.join(".");
      if (isGroup(member)) read(member, path);
      else if (actions.has(name)) throw new TypeError(`Two actions have the name "${name}". Rename one.`);
      else actions.set(name, readAction(name, member as MarkerValue, path));
    }
  };
  read(apiDefinition, []);
  return actions;
}

function isGroup(member: unknown): member is object {
  return typeof member === "object" && member !== null && !("outType" in member) && Object.keys(member).length > 0;
}

export function readAction(name: string, marker: MarkerValue | undefined, path: readonly string[] = [name]): Action {
  const described = typeof marker === "string" ? {outType: marker} : marker;
  if (!described || !Object.hasOwn(WIRE_KINDS, described.outType)) {
    throw new TypeError(`The action "${name}" needs a marker, such as ActionType.Promise().`);
  }
  const {outType: kind, readNesting, ...options}: Exclude<MarkerValue, string> = described;
  const nesting = readNesting?.(name);
  return {
    ...options,
    name,
    path,
    kind,
    // The call that opens a handle stays open, as a stream does.
    wireKind: nesting?.ability === "handles" ? "observable" : WIRE_KINDS[kind],
    ...(nesting && {nesting}),
    checkInput: options.input && toValidator(options.input, `The input of "${name}"`),
    checkOutput: options.output && toValidator(options.output, `The output of "${name}"`),
  };
}
