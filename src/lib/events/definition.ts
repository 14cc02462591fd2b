import {type Action, ActionType, createService, type Schema, type SchemaInput, type SchemaOutput} from "../index.ts";
import {type ListedTypes, readTypes} from "../values/listed-types.ts";

/** An event's payload type, and whether clients may publish it. `Input` is what its schema takes. */
export interface EventMarker<Payload = unknown, FromClients extends boolean = boolean, Input = Payload> {
  readonly schema?: Schema<Payload> | undefined;
  readonly fromClients: FromClients;
  /** Never set. It carries the type. */
  readonly input?: [Input];
}

/** Marks an event of a definition. `schema` checks what clients publish, and what enters or leaves a log. */
export function EventType<S extends Schema, FromClients extends boolean = false>(options: {
  schema: S;
  fromClients?: FromClients;
}): EventMarker<SchemaOutput<S>, NoInfer<FromClients>, SchemaInput<S>>;
export function EventType<Payload = void>(options: {
  schema?: Schema<Payload>;
  fromClients: true;
}): EventMarker<Payload, true>;
export function EventType<Payload = void>(options?: {
  schema?: Schema<Payload>;
  fromClients?: false;
}): EventMarker<Payload, false>;
export function EventType({schema, fromClients = false}: {schema?: Schema; fromClients?: boolean} = {}): EventMarker {
  return {schema, fromClients};
}

/** An object whose every property comes from `EventType`. */
export type EventDefinition<Def> = {[Name in EventName<Def>]: {readonly fromClients: boolean}};

/** The names of a definition's events. */
export type EventName<Def> = Extract<keyof Def, string>;

/** The names of the events that clients may publish. */
export type ClientEventName<Def> = {
  [Name in EventName<Def>]: Def[Name] extends {fromClients: true} ? Name : never;
}[EventName<Def>];

/** The payload of these events. */
export type PayloadOf<Def, Name extends keyof Def> = Def[Name] extends infer Marker
  ? Marker extends EventMarker<infer Payload, boolean, unknown>
    ? Payload
    : never
  : never;

/** What a producer or a client gives for this event, which its schema then turns into the payload. */
export type PayloadInputOf<Def, Name extends keyof Def> =
  Def[Name] extends EventMarker<unknown, boolean, infer Input> ? Input : never;

type Wildcards<Name> = Name extends `${infer Head}.${infer Tail}` ? `${Head}.*` | `${Head}.${Wildcards<Tail>}` : never;

/** One of the names, `"*"`, or the start of a name up to a dot and then `*`. */
export type Pattern<Names extends string> = Names | "*" | Wildcards<Names>;

/** The names that a pattern matches. */
export type Matching<Names extends string, P> = P extends `${infer Start}*`
  ? Extract<Names, `${Start}${string}`>
  : Extract<Names, P>;

/** One of these events. Testing `name` narrows `payload`. */
export type EventOf<Def, Names extends keyof Def> = {
  [Name in Names]: {readonly name: Name; readonly payload: PayloadOf<Def, Name>};
}[Names];

export function matches(pattern: string, name: string): boolean {
  return pattern === "*" || (pattern.endsWith(".*") ? name.startsWith(pattern.slice(0, -1)) : name === pattern);
}

/** A definition as data. Only its own names are events. */
export class Catalogue {
  readonly channel: string;
  readonly markers: ReadonlyMap<string, EventMarker>;
  readonly types: ListedTypes;
  /** An action for each event, so that a payload is checked by the same code as a call's input. */
  readonly #actions: ReadonlyMap<string, Action>;
  /** What `expand` has found, so that each of many subscribers need not go through all the names. */
  readonly #expansions = new Map<string, readonly string[]>();

  constructor(channel: string, eventDefinition: object, types?: unknown) {
    this.channel = channel;
    this.types = readTypes(types);
    this.markers = new Map(Object.entries(eventDefinition as Record<string, EventMarker>));
    for (const [name, marker] of this.markers) {
      if (typeof marker?.fromClients !== "boolean")
        throw new TypeError(`The event "${name}" needs a marker, such as EventType<Order>().`);
      if (name.includes("*"))
        throw new TypeError(`The event "${name}" has a "*" in its name, which would be read as a wildcard.`);
    }
    const actions = [...this.markers].map(([name, {schema}]) => [name, ActionType.Promise({input: schema})] as const);
    this.#actions = createService({channel, apiDefinition: Object.fromEntries(actions)}).actions;
  }

  /** The events that a pattern matches. It throws if there is none, since that can only be a mistake. */
  expand(pattern: string, fromClients = false): readonly string[] {
    const key = `${fromClients} ${pattern}`;
    const names = this.#expansions.get(key) ?? this.#search(pattern, fromClients);
    this.#expansions.set(key, names);
    return names;
  }

  #search(pattern: string, fromClients: boolean): string[] {
    const names = [...this.markers].filter(
      ([name, marker]) => matches(pattern, name) && (marker.fromClients || !fromClients),
    );
    if (names.length > 0) return names.map(([name]) => name);
    const which = fromClients ? "that clients may publish " : "";
    throw new TypeError(
      `No event ${which}on channel "${this.channel}" matches "${pattern}". A wildcard is "*", or ends in ".*".`,
    );
  }

  /** Throws unless the definition has this event. */
  markerOf(name: string): EventMarker {
    const marker = this.markers.get(name);
    if (marker) return marker;
    throw new TypeError(`The channel "${this.channel}" has no event "${name}".`);
  }

  /** The check of an event's schema, if it has one. */
  checkOf(name: string): Action["checkInput"] {
    this.markerOf(name);
    return this.#actions.get(name)?.checkInput;
  }
}
