import {Subscription} from "rxjs";
import {captureContext} from "../platform/async-context.ts";
import {clock} from "../platform/clock.ts";
import {log} from "../platform/logger.ts";
import {Timer} from "../platform/timer.ts";
import {count, duration} from "../protocol/limits.ts";
import {type BareEmitter, type Emitters, type Hub, isHub, isLink, type Link} from "../protocol/link.ts";
import {asEmitter} from "../transport/bare-emitters.ts";
import {EmitterLink} from "../transport/emitter-link.ts";
import {joinLinks, type LinkHalves} from "../transport/joined-link.ts";
import {findHandlers} from "./handlers.ts";
import type {RegisterOptions} from "./options.ts";
import {Provider} from "./provider.ts";
import type {ProviderService, RegistrationState} from "./registration-state.ts";

const DEFAULT_DRAIN_MS = 30_000;
/** How long the callers on a bus have to answer the notice of a drain. */
const NOTICE_MS = 1000;

/** Where calls come from: a hub, a link whole or in two halves, or a bare emitter. */
export type Source = Hub | Link | LinkHalves | BareEmitter;

/** Handlers that are being served. */
export interface Registration {
  /** Stops at once. Running calls are cancelled, and fail with `PEER_CLOSED`. The link or hub stays open. */
  deregister: () => void;
  /** Takes no new calls, lets the running ones finish for up to `timeoutMs` (30 s by default), and deregisters. */
  drain: (options?: {timeoutMs?: number}) => Promise<void>;
  /** `subscriptionsCount` counts the running calls. */
  resourcesStat: () => {subscriptionsCount: number};
}

/** The provider of each channel on a direct link, which later registrations join. */
const directProviders = new WeakMap<Link, Map<string, Provider>>();

function providersOn(link: Link): Map<string, Provider> {
  const byChannel = directProviders.get(link) ?? new Map<string, Provider>();
  directProviders.set(link, byChannel);
  return byChannel;
}

export function register(
  service: ProviderService,
  handlers: object,
  source: Source,
  options: RegisterOptions,
): Registration {
  duration("heartbeatMs", options.heartbeatMs ?? 0);
  count("maxCalls", options.maxCalls ?? Infinity);
  count("maxInputBytes", options.maxInputBytes ?? Infinity);

  // A misspelt value must not leave errors exposed.
  if (![undefined, "all", "listed"].includes(options.exposeErrors))
    throw new RangeError(`"exposeErrors" must be "all" or "listed".`);

  const providers = new Map<Link, Provider>();
  const lifetime = new Subscription();
  const notice = new Timer(onProgress, true);
  const deadline = new Timer(deregister, true);
  /** In a drain, the providers that a request may still be on its way to. */
  let expecting = new Set<Provider>();
  const logger = options.logger ?? service.logger;
  const state: RegistrationState = {
    service,
    handlers: findHandlers(service.actions, handlers),
    options,
    inContext: captureContext(),
    logger,
    notifications: new Set(),
    runningCount: 0,
    draining: false,
    onProgress,
  };

  function serve(link: Link, bare = false): void {
    if (providers.has(link)) return;
    const byChannel = link.shared || options.sharesCalls ? undefined : providersOn(link);
    const earlier = byChannel?.get(service.channel);
    const joins = earlier?.isOpen && !state.draining;
    const provider = joins ? earlier : new Provider(state, link, bare);
    providers.set(link, provider);
    if (joins) return provider.add(state);
    if (!state.draining) byChannel?.set(service.channel, provider);
    provider.announce();
  }

  function deregister(): void {
    if (lifetime.closed) return;
    lifetime.unsubscribe();
    notice.clear();
    deadline.clear();
    for (const [link, provider] of providers) {
      provider.remove(state);
      const byChannel = directProviders.get(link);
      if (!provider.isOpen && byChannel?.get(service.channel) === provider) byChannel.delete(service.channel);
    }
    for (const notification of state.notifications) notification.abort();
    providers.clear();
    log(logger, "info", `Deregistered from channel "${service.channel}".`);
  }

  function drain({timeoutMs = DEFAULT_DRAIN_MS} = {}): Promise<void> {
    return new Promise((resolve) => {
      const dueAt = clock.now() + duration("timeoutMs", timeoutMs);
      lifetime.add(() => resolve());
      if (lifetime.closed) return;
      deadline.setAt(Math.min(dueAt, deadline.dueAt));
      if (state.draining) return;
      state.draining = true;
      notice.set(NOTICE_MS);
      expecting = new Set(providers.values());
      for (const provider of providers.values()) provider.onDrainStarted();
      onProgress();
    });
  }

  function onProgress(): void {
    if (!state.draining || state.runningCount > 0) return;
    for (const provider of expecting) {
      if (provider.expectsRequests(notice.isSet)) return;
      expecting.delete(provider);
    }
    deregister();
  }

  if (isHub(source)) {
    lifetime.add(
      source.changes.subscribe(({type, peer}) => (type === "joined" ? serve(peer) : providers.delete(peer))),
    );
    for (const peer of source.peers) serve(peer);
  } else if (isLink(source)) {
    serve(source);
  } else if (isInHalves(source)) {
    serve(joinLinks(source));
  } else {
    const emitter = asEmitter(source);
    if (typeof emitter?.on !== "function")
      throw new TypeError(
        "register() needs a hub, a link or an emitter. Wrap a worker or a port in portLink(), and anything else in createLink().",
      );
    const link = new EmitterLink({emitter, listener: emitter} as Emitters, service.channel);
    link.resolveWith(options.onEventResolver, logger);
    serve(link, true);
  }
  log(logger, "info", `Registered on channel "${service.channel}".`);

  return {deregister, drain, resourcesStat: () => ({subscriptionsCount: state.runningCount})};
}

function isInHalves(source: Source): source is LinkHalves {
  return "emitter" in source && !("on" in source);
}
