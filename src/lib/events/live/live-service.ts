import {ActionType, createService, type Hub, type Logger, type Marker, type Service} from "../../index.ts";
import type {Catalogue} from "../definition.ts";

export interface SubscribeInput {
  readonly pattern: string;
  /** What the subscriber calls itself, for `to` where there is no hub. */
  readonly id?: string | undefined;
}

/** An event's name and payload. The first value of a subscription is empty, and says that it is in place. */
export type Delivery = {readonly name: string; readonly payload?: unknown} | null;

type FeedApi = {subscribe: Marker<"observable", SubscribeInput, Delivery>};
type LiveApi = FeedApi & Record<`publish ${string}`, Marker<"promise", unknown, void>>;

/** The two views of an event channel's service. */
export interface LiveService {
  readonly whole: Service<LiveApi>;
  /** Only `subscribe`. Each feed makes a client, which has a method for every action of its service. */
  readonly feeds: Service<FeedApi>;
}

/** Live events are calls: a stream for each pattern, and a Promise action for each event that clients may publish. */
export function liveService({channel, markers, types}: Catalogue, logger: Logger | undefined): LiveService {
  const publishActions = [...markers]
    .filter(([, {fromClients}]) => fromClients)
    .map(([name, {schema}]) => [`publish ${name}`, ActionType.Promise<unknown>({input: schema})]);
  const feedApi = {subscribe: ActionType.Observable({input: checkSubscribeInput})} as FeedApi;
  const settings = {channel: `${channel}/events`, types: Object.fromEntries(types), logger};
  return {
    whole: createService({...settings, apiDefinition: {...feedApi, ...Object.fromEntries(publishActions)} as LiveApi}),
    feeds: createService({...settings, apiDefinition: feedApi}),
  };
}

/** A bare emitter may have `peers` of its own. */
export function isHub(end: object): end is Hub {
  return "peers" in end && "changes" in end;
}

function checkSubscribeInput(input: unknown): SubscribeInput {
  const {pattern, id} = Object(input) as Record<string, unknown>;
  if (typeof pattern === "string" && (id === undefined || typeof id === "string")) return {pattern, id};
  throw new TypeError("A subscription is {pattern, id}, both of them text.");
}
