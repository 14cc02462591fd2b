import {ActionType, createService, type Logger, type Marker, type Service} from "../../index.ts";
import type {Catalogue} from "../definition.ts";

export interface SubscribeInput {
  readonly pattern: string;
  /** What the subscriber calls itself, for `to` where there is no hub. */
  readonly id?: string | undefined;
  /** For how long the subscriber has been listening. The first release sends none, and is not sent a `Joined`. */
  readonly waitedMs?: number | undefined;
  /** On a broker, the address at which it listens together with others. */
  readonly group?: number | undefined;
  /** The pattern that the address stands for. Where middleware has changed `pattern`, the group's events are not for it. */
  readonly groupOf?: string | undefined;
}

/** `after` is how many of its group's events came before one that is sent to a member alone. */
export type Event = {readonly name: string; readonly payload?: unknown; readonly after?: number};

/** `missed`: the publisher came after the subscriber, and has published something for it already. */
export type Joined = {readonly missed: boolean; readonly place?: {member: number; seq: number} | undefined};

/** The first value of a subscription is no event, and says that it is in place. */
export type Delivery = Event | Joined | null;

type FeedApi = {subscribe: Marker<"observable", SubscribeInput, Delivery>};
type LiveApi = FeedApi & Record<`publish ${string}`, Marker<"promise", unknown, void>>;

/** The two views of an event channel's service. */
export interface LiveService {
  readonly channel: string;
  readonly types: Catalogue["types"];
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
    channel: settings.channel,
    types,
    whole: createService({...settings, apiDefinition: {...feedApi, ...Object.fromEntries(publishActions)} as LiveApi}),
    feeds: createService({...settings, apiDefinition: feedApi}),
  };
}

export function isEvent(delivery: Delivery): delivery is Event {
  return (delivery as Partial<Event> | null)?.name !== undefined;
}

function checkSubscribeInput(input: unknown): SubscribeInput {
  const {pattern, id, waitedMs, group, groupOf} = Object(input) as Record<string, unknown>;
  const isAddress = Number.isSafeInteger(group) && (group as number) > 0 && (group as number) % 2 === 0;
  const added = {
    waitedMs: typeof waitedMs === "number" ? waitedMs : undefined,
    group: isAddress && groupOf === pattern ? (group as number) : undefined,
  };
  if (typeof pattern === "string" && (id === undefined || typeof id === "string")) return {pattern, id, ...added};
  throw new TypeError("A subscription is {pattern, id}, both of them text.");
}
