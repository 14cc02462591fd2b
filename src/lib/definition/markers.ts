import type {Schema, SchemaInput, SchemaOutput} from "./schemas.ts";

/** What an action gives back. */
export type ActionKind = "promise" | "observable" | "subscribableLike" | "asyncIterable" | "notification";

/** An action's kind and types. The caller's types differ from the handler's where a schema transforms a value. */
export interface Marker<Kind extends ActionKind, In, Out, HandlerIn = In, HandlerOut = Out> {
  readonly outType: Kind;
  readonly in: In;
  readonly out: Out;
  readonly handlerIn: HandlerIn;
  readonly handlerOut: HandlerOut;
}

/** An action's schemas, and the defaults for calls to it. */
export interface MarkerOptions<Input = Schema, Output = Schema> {
  /** Checks the input on the provider, before the handler runs. */
  readonly input?: Input;
  /** Checks the result, or each streamed value, on the provider. */
  readonly output?: Output;
  readonly timeoutMs?: number;
  readonly idleTimeoutMs?: number;
  readonly window?: number;
}

/** Makes the markers of one kind, from type arguments or from schemas. */
export interface MarkerFactory<Kind extends ActionKind> {
  <In = void, Out = void>(): Kind & Marker<Kind, In, Out>;
  <Input extends Schema | undefined = undefined, Output extends Schema | undefined = undefined>(
    options: MarkerOptions<Input, Output>,
  ): Marker<Kind, SchemaInput<Input>, SchemaOutput<Output>, SchemaOutput<Input>, SchemaInput<Output>>;
  <In = void, Out = void>(options: MarkerOptions<Schema<In>, Schema<Out>>): Marker<Kind, In, Out>;
}

/** An action's callbacks or handle. It brings the code for them, which the caller and the provider each know a side of. */
export interface Nesting {
  /** The ability that both peers need. */
  readonly ability: "callbacks" | "handles";
}

/** A marker as it exists at run time. Without options it is its kind's name, as in pubsub-to-rpc-api. */
export type MarkerValue =
  ActionKind | (MarkerOptions & {readonly outType: ActionKind; readonly readNesting?: (name: string) => Nesting});

function factory<Kind extends ActionKind>(kind: Kind): MarkerFactory<Kind> {
  const mark = (options?: MarkerOptions): MarkerValue => (options ? {...options, outType: kind} : kind);
  return mark as MarkerFactory<Kind>;
}

/** The markers that an API definition is made of. */
export const ActionType: {
  /** One input, one result. */
  readonly Promise: MarkerFactory<"promise">;
  /** A cold stream: each subscription is one call. */
  readonly Observable: MarkerFactory<"observable">;
  /** An Observable as a plain object, which survives Electron's `contextBridge`. */
  readonly SubscribableLike: MarkerFactory<"subscribableLike">;
  /** A stream whose reader sets the pace. */
  readonly AsyncIterable: MarkerFactory<"asyncIterable">;
  /** A call with no reply. */
  readonly Notification: MarkerFactory<"notification">;
} = {
  Promise: factory("promise"),
  Observable: factory("observable"),
  SubscribableLike: factory("subscribableLike"),
  AsyncIterable: factory("asyncIterable"),
  Notification: factory("notification"),
};
