import {ensure} from "../platform/maps.ts";
import {type BareEmitter, type Emitter, type Emitters, isHub, isLink, type Link} from "../protocol/link.ts";
import {asEmitter} from "../transport/bare-emitters.ts";
import {EmitterLink} from "../transport/emitter-link.ts";
import {joinLinks, type LinkHalves} from "../transport/joined-link.ts";
import type {Starter} from "./call.ts";
import type {CallerService, CallOptions} from "./options.ts";
import {Session} from "./session.ts";

type Endpoint = Link | Emitters | BareEmitter | LinkHalves;

/** Where calls go: a link, a bare emitter whole or in two halves, or a function that returns one for each call. */
export type Target = Endpoint | (() => Endpoint);

/** The sessions that share one listener on a bare emitter, by the emitter that each sends with. */
interface Bus {
  readonly link: EmitterLink;
  readonly sessions: Map<Emitter, Session>;
}

const sessionsOnLinks = new WeakMap<object, Map<string, Session>>();
const buses = new WeakMap<object, Map<string, Bus>>();

/** What a pool has, beside being a link. It decides when each call starts, and on which worker. */
export interface Scheduler extends Starter {
  everyWorker(): Target[];
}

export function schedulerOf(target: object): Scheduler | undefined {
  return (target as {readonly "~scheduler"?: Scheduler} | undefined)?.["~scheduler"];
}

/** Returns the function that gives what starts the next call. */
export function starterFinder(service: CallerService, target: Target, options: CallOptions): () => Starter {
  if (typeof target === "function") return () => starterFinder(service, target(), options)();
  const scheduler = options.provider === undefined && schedulerOf(target);
  return scheduler ? () => scheduler : sessionFinder(service, target, options);
}

/** Returns the function that gives the session for the next call. */
export function sessionFinder(service: CallerService, target: Target, options: CallOptions): () => Session {
  const find = (endpoint: Endpoint): Session => {
    const session = findSession(service, endpoint, options);
    session.setHeartbeat(options.heartbeatMs);
    return session;
  };
  if (typeof target === "function") return () => find(target());
  let session: Session | undefined;
  return () => (session && !session.ended ? session : (session = find(target)));
}

function findSession(service: CallerService, endpoint: Endpoint, options: CallOptions): Session {
  if (isHub(endpoint)) throw new TypeError("A hub has many peers. Call one of hub.peers, or use gather().");
  const halves = "emitter" in endpoint && !("emit" in endpoint) ? endpoint : {emitter: endpoint, listener: endpoint};
  const [emitter, listener] = [asEmitter(halves.emitter), asEmitter(halves.listener)];
  if (typeof emitter?.emit !== "function" || !listener) {
    throw new TypeError(
      "Calls need a link, an emitter, or {emitter, listener}. Wrap a worker or a port in portLink(), and anything else in createLink().",
    );
  }
  if (!isLink(listener) && !isLink(emitter)) return bareSession(service, {emitter, listener} as Emitters, options);
  const link = joinLinks({emitter, listener} as LinkHalves);
  return ensure(entriesOf(sessionsOnLinks, link), service.channel, () => new Session(service.channel, link));
}

function bareSession({channel, logger}: CallerService, emitters: Emitters, options: CallOptions): Session {
  const {emitter, listener} = emitters;
  const event = options.listenChannel ?? channel;
  const key = event === channel ? channel : `${channel}\0${event}`;
  const busesOfListener = entriesOf(buses, listener);
  const {link, sessions} = ensure(busesOfListener, key, () => ({
    link: new EmitterLink(emitters, event, () => busesOfListener.delete(key)),
    sessions: new Map<Emitter, Session>(),
  }));
  link.resolveWith(options.onEventResolver, options.logger ?? logger);
  return ensure(sessions, emitter, () => new Session(channel, link, {emitter, onEnd: () => sessions.delete(emitter)}));
}

function entriesOf<T>(owners: WeakMap<object, Map<string, T>>, owner: object): Map<string, T> {
  return ensure(owners, owner, () => new Map<string, T>());
}
