import type {Observable, Subscribable} from "rxjs";
import type {Grouped} from "./groups.ts";
import type {ActionKind, Marker} from "./markers.ts";
import type {SubscribableLike} from "./subscribable-like.ts";

/** An object whose every property is a marker, or a group of them. Use it as `<Api extends ApiDefinition<Api>>`. */
export type ApiDefinition<Api> = {[Name in ActionName<Api>]: {readonly outType: ActionKind} | Group};

interface Group {
  readonly [name: string]: {readonly outType: ActionKind} | Group;
}

/** `Then` for a group, and `Else` for a marker. The compiler works out both, so types that every program uses do without it. */
export type IfGroup<M, Then, Else> = 0 extends 1 & M ? Else : M extends {readonly outType: ActionKind} ? Else : Then;

/** The names of a definition's actions. */
export type ActionName<Api> = Extract<keyof Api, string>;

type AnyMarker = Marker<ActionKind, unknown, unknown>;
type Part<M, Key extends keyof AnyMarker> = M extends AnyMarker ? M[Key] : never;

/** The input that a caller gives to the action with this marker. */
export type InputOf<M> = Part<M, "in">;
/** The result, or streamed value, that a caller gets from the action with this marker. */
export type OutputOf<M> = Part<M, "out">;
export type HandlerInputOf<M> = Part<M, "handlerIn">;

interface Results<T> {
  promise: Promise<T>;
  observable: Observable<T>;
  subscribableLike: SubscribableLike<T>;
  asyncIterable: AsyncIterable<T>;
  notification: Promise<void>;
}

// Written out, since the compiler prints an alias by its name. `Promise` beside `PromiseLike` keeps its errors short.
interface HandlerResults<T> {
  promise: T | Promise<T> | PromiseLike<T>;
  observable: Observable<T> | Subscribable<T> | Promise<Observable<T> | Subscribable<T>>;
  subscribableLike: SubscribableLike<T> | Promise<SubscribableLike<T>>;
  asyncIterable: AsyncIterable<T> | ReadableStream<T> | Promise<AsyncIterable<T> | ReadableStream<T>>;
  notification: unknown;
}

/** What a call returns. */
export type ResultOf<M> = M extends AnyMarker ? Results<M["out"]>[M["outType"]] : never;

/** Everything that a handler may return. */
export type HandlerResultOf<M> = M extends AnyMarker ? HandlerResults<M["handlerOut"]>[M["outType"]] : never;

/** The one type that a handler returns where tests call it directly. */
export type ImplResultOf<M> = M extends AnyMarker
  ? M["outType"] extends "notification"
    ? Promise<void> | void
    : Results<M["handlerOut"]>[M["outType"]]
  : never;

/**
 * A handler for each action, which takes the input and a context. `ImplResultOf` adds no new type, but where `Api` is
 * still generic the compiler cannot work that out.
 */
export type HandlerMap<Api, Context> = {
  [Name in ActionName<Api>]: Handler<Api[Name], Context> | HandlerOrGroup<IsAction<Api[Name]>, Api[Name], Context>;
};

type Handler<M, Context> = (
  this: Context,
  input: HandlerInputOf<M>,
  context: Context,
) => HandlerResultOf<M> | ImplResultOf<M>;

// Programs in which `Api` is still generic call their handlers, so there each has to look like a function. The compiler takes
// an undecided choice between `true` and `any` for `true`. For a real group it is `any`, which picks both branches below.
// oxlint-disable-next-line typescript/no-explicit-any
type IsAction<M> = [M] extends [{readonly outType: ActionKind}] ? true : any;
type HandlerOrGroup<Is, M, Context> = Is extends true ? Handler<M, Context> : HandlerMap<M, Context>;

/** A function of the input alone for each action, as `call` and `caller` give them. Those in groups have dotted names. */
export type Calls<Api> = OwnCalls<Api> & (unknown extends Grouped<Api> ? unknown : OwnCalls<Grouped<Api>>);

type OwnCalls<Api> = {[Name in ActionName<Api>]: (this: void, input: InputOf<Api[Name]>) => ResultOf<Api[Name]>};
