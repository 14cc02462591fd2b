import {nestByPath} from "../../definition/groups.ts";
import type {IfGroup, ResultOf} from "../../definition/types.ts";
import {type ActionKind, type InputOf, observableToSubscribableLike} from "../../index.ts";
import {sharedAbilities} from "../../protocol/abilities.ts";
import {isRecord} from "../../protocol/frames.ts";
import {duration} from "../../protocol/limits.ts";
import {DOWNLOAD_HEADER} from "../download.ts";
import {PLAIN_JSON} from "../media-type.ts";
import {isAddressable, PROTOCOL} from "../wire.ts";
import {Exchange, type RequestOptions} from "./exchange.ts";
import {Remote, type RemoteOptions} from "./remote.ts";
import {iterate, observe, type StreamCall} from "./remote-stream.ts";

/** The options of `discover`. `signal` aborts the discovery alone; the timeouts are also the defaults of calls. */
export interface DiscoverOptions extends RemoteOptions, Omit<RequestOptions, "headers"> {}

/** A plain object with a method for each action that a gateway describes. */
export type DiscoveredClient<S = unknown> = S extends {readonly apiDefinition: infer Api}
  ? Discovered<Api>
  : Readonly<Record<string, (input?: unknown, options?: RequestOptions) => unknown>>;

/** What the methods of one client share. */
type Discovered<Api> = {
  readonly [Name in keyof Api]: IfGroup<
    Api[Name],
    Discovered<Api[Name]>,
    (this: void, input: InputOf<Api[Name]>, options?: RequestOptions) => ResultOf<Api[Name]>
  >;
};

interface Discovery {
  readonly remote: Remote;
  readonly channel: string;
  readonly silenceMs: number;
}

type Caller = (discovery: Discovery, name: string, input: unknown, options: RequestOptions) => unknown;

const CALLERS: Record<ActionKind, Caller> = {
  promise: ask,
  notification: ask,
  observable: (...call) => observe(streamCall(...call)),
  subscribableLike: (...call) => observableToSubscribableLike(observe(streamCall(...call))),
  asyncIterable: (...call) => iterate(streamCall(...call)),
};

/** Builds a client from a gateway's description of itself. `discover<typeof service>(url)` gives it types. */
export async function discover<S = unknown>(
  url: string | URL,
  options: DiscoverOptions = {},
): Promise<DiscoveredClient<S>> {
  const remote = new Remote(url, options);
  const {channel, keepAliveMs, abilities, actions} = await readDescription(remote, options);
  remote.takesValues = sharedAbilities(abilities).includes("values");
  const silenceMs = typeof keepAliveMs === "number" && keepAliveMs > 0 ? 3 * keepAliveMs : Infinity;
  const discovery: Discovery = {remote, channel, silenceMs};
  const methods = actions.filter(isUsable).map(({name, kind, path}) => {
    const method = (input: unknown, given?: RequestOptions): unknown => {
      const {signal, headers, timeoutMs = options.timeoutMs, idleTimeoutMs = options.idleTimeoutMs} = given ?? {};
      return CALLERS[kind](discovery, name, input, {signal, headers, timeoutMs, idleTimeoutMs});
    };
    return [isPathOf(name, path) ? path : [name], method] as const;
  });
  return nestByPath(methods) as DiscoveredClient<S>;
}

async function readDescription(
  remote: Remote,
  options: DiscoverOptions,
): Promise<{channel: string; keepAliveMs: unknown; abilities: unknown; actions: unknown[]}> {
  const exchange = new Exchange({}, {signal: options.signal, timeoutMs: options.timeoutMs});
  try {
    const {protocol, channel, keepAliveMs, abilities, actions} = parseRecord(await remote.describe(exchange));
    if (protocol === PROTOCOL && typeof channel === "string" && Array.isArray(actions))
      return {channel, keepAliveMs, abilities, actions};
    const found =
      typeof protocol === "string"
        ? `It speaks ${JSON.stringify(protocol.slice(0, 80))}.`
        : "Is it the gateway's root?";
    throw exchange.error("INCOMPATIBLE", `The URL does not answer with a description in "${PROTOCOL}". ${found}`);
  } finally {
    exchange.end();
  }
}

function parseRecord(text: string): Record<string, unknown> {
  try {
    const parsed: unknown = JSON.parse(text);
    return isRecord(parsed) ? parsed : {};
  } catch {
    return {};
  }
}

/** JavaScript calls `then`, `toJSON` and what every object inherits by itself, so no description may define those. */
function isUsable(action: unknown): action is {name: string; kind: ActionKind; path?: unknown} {
  if (!isRecord(action)) return false;
  const {name, kind} = action;
  if (typeof name !== "string" || typeof kind !== "string" || !Object.hasOwn(CALLERS, kind)) return false;
  return isAddressable(name) && isSafeKey(name);
}

function isSafeKey(key: unknown): boolean {
  return typeof key === "string" && key !== "then" && key !== "toJSON" && !(key in Object.prototype);
}

/** An action in a group is described with the keys that lead to it. */
function isPathOf(name: string, path: unknown): path is string[] {
  return Array.isArray(path) && path.every(isSafeKey) && path.join(".") === name;
}

async function ask(
  {remote, channel}: Discovery,
  method: string,
  input: unknown,
  options: RequestOptions,
): Promise<unknown> {
  const exchange = new Exchange({channel, method}, options);
  try {
    const response = await remote.post(exchange, method, input, options);
    const label = response.headers.get(DOWNLOAD_HEADER);
    if (label !== null) return await remote.download(exchange, response, label);
    const text = await remote.text(exchange, response);
    if (text === "" && response.status !== 200) return undefined;
    remote.checkType(exchange, response, PLAIN_JSON);
    return remote.value(exchange, text);
  } finally {
    exchange.end();
  }
}

function streamCall(
  {remote, channel, silenceMs}: Discovery,
  method: string,
  input: unknown,
  options: RequestOptions,
): StreamCall {
  return {
    remote,
    silenceMs,
    idleTimeoutMs: duration("idleTimeoutMs", options.idleTimeoutMs ?? 0),
    begin: () => new Exchange({channel, method}, options),
    post: (exchange) => remote.post(exchange, method, input, options),
  };
}
