import type {Client} from "../caller/client.ts";
import {readActions} from "../definition/actions.ts";
import type {ActionKind, Marker, MarkerValue, Nesting} from "../definition/markers.ts";
import type {
  ActionName,
  ApiDefinition,
  HandlerInputOf,
  HandlerResultOf,
  IfGroup,
  InputOf,
  ResultOf,
} from "../definition/types.ts";
import type {Context} from "../provider/context.ts";
import {CLOSE} from "./closing.ts";
import {NestedActions} from "./nesting.ts";

type Implementation<M, Ctx> = (input: HandlerInputOf<M>, context: Ctx) => HandlerResultOf<M>;
type NotificationsOf<Api> = {
  [Name in ActionName<Api>]: Api[Name] extends {outType: "notification"} ? Name : never;
}[ActionName<Api>];
type WithFields<Input, Fields> = [Input] extends [void] ? Fields : Input & Fields;

/** The callbacks as a caller gives them. A notification may be left out. */
export type Callbacks<Api> = {
  [Name in Exclude<ActionName<Api>, NotificationsOf<Api>>]: Implementation<Api[Name], Pick<Context, "signal">>;
} & {[Name in NotificationsOf<Api>]?: Implementation<Api[Name], Pick<Context, "signal">> | undefined};

/** The callbacks as a handler gets them. */
export type CallbackCalls<Api> = {
  readonly [Name in ActionName<Api>]: (this: void, input: InputOf<Api[Name]>) => ResultOf<Api[Name]>;
};

/** An object that stays with its provider. `close()` ends it, as does leaving the scope of `await using`. */
export type Handle<Api> = Client<Api> & {close(this: void): Promise<void>} & AsyncDisposal;

/** Without the `esnext.disposable` library there is no symbol to name. */
type AsyncDisposal = SymbolConstructor extends {readonly asyncDispose: infer Key extends symbol}
  ? Record<Key, () => Promise<void>>
  : unknown;

/** The object that a handler returns for a handle. Its `close()` or its dispose method runs when the handle ends. */
export type HandleObject<Api> = {
  [Name in ActionName<Api>]: IfGroup<Api[Name], HandleObject<Api[Name]>, Implementation<Api[Name], Context>>;
} & Closable;

interface Closable {
  close?(): unknown;
  dispose?(): unknown;
}

/** Gives an action callbacks: actions that its caller provides as fields of the input, and that last as long as the call. */
export function withCallbacks<
  Kind extends Exclude<ActionKind, "notification">,
  In,
  Out,
  HandlerIn,
  HandlerOut,
  Api extends ApiDefinition<Api>,
>(
  marker: Marker<Kind, In, Out, HandlerIn, HandlerOut>,
  callbacks: Api,
): Marker<Kind, WithFields<In, Callbacks<Api>>, Out, WithFields<HandlerIn, CallbackCalls<Api>>, HandlerOut> {
  return nest(marker, {callbacks}) as never;
}

/** Makes a Promise action return a handle: an object that stays with the provider, and has actions of its own. */
export function withHandle<In, HandlerIn, Api extends ApiDefinition<Api>>(
  marker: Marker<"promise", In, void, HandlerIn, void>,
  actions: Api,
): Marker<"promise", In, Handle<Api>, HandlerIn, HandleObject<Api>> & {readonly "~handle"?: Api} {
  return nest(marker, {handle: actions}) as never;
}

interface Definitions {
  readonly callbacks?: object;
  readonly handle?: object;
}

/** The two functions may be applied to one marker, in either order. */
const definitionsOf = new WeakMap<object, Definitions>();

function nest(marker: unknown, added: Definitions): MarkerValue {
  const described = (typeof marker === "string" ? {outType: marker} : {...(marker as object)}) as Exclude<
    MarkerValue,
    string
  >;
  const definitions = {...definitionsOf.get(marker as object), ...added};
  const nested = {...described, readNesting: (name: string) => readNesting(name, described, definitions)};
  definitionsOf.set(nested, definitions);
  return nested;
}

function readNesting(
  name: string,
  {outType, output}: Exclude<MarkerValue, string>,
  {callbacks, handle}: Definitions,
): Nesting {
  const refuse = (problem: string): never => {
    throw new TypeError(`The action "${name}" ${problem}`);
  };
  if (outType === "notification")
    refuse("is a notification, which ends as it is sent, so it cannot have callbacks or a handle.");
  if (handle && (outType !== "promise" || output))
    refuse("returns a handle, so it has to be a Promise with no output schema.");
  if (handle && Object.hasOwn(handle, CLOSE))
    refuse(`has a handle with an action named "${CLOSE}", and every handle has that already.`);

  const nesting = new NestedActions(
    callbacks && readActions(callbacks, `${name}.`),
    handle && readActions(handle, `${name}.`),
  );
  for (const {path, nesting: own} of nesting.callbacks?.values() ?? [])
    if (own || path.length > 1)
      refuse(`has the callback "${path[0]}", which cannot be a group, or have callbacks or a handle of its own.`);
  return nesting;
}
