import {CallTable} from "../calls/call-table.ts";
import {Heartbeat} from "../calls/heartbeat.ts";
import {type Outlet, Presence, type PresenceHost} from "../calls/presence.ts";
import type {Sink} from "../calls/sink.ts";
import {Timer} from "../platform/timer.ts";
import {ABILITIES} from "../protocol/abilities.ts";
import {peerClosed, RpcError, sendFailure} from "../protocol/errors.ts";
import {
  type CallFrame,
  EVERYONE,
  type Frame,
  isOfCallback,
  type Meta,
  PROTOCOL_VERSION,
  type RequestFrame,
} from "../protocol/frames.ts";
import type {Link, LinkState} from "../protocol/link.ts";
import {Call, type CallHost, type CallNest} from "./call.ts";
import {Deadlines, type ClockWindow} from "./deadlines.ts";
import {BusFinder} from "./finders/bus-finder.ts";
import {DirectFinder} from "./finders/direct-finder.ts";
import type {FinderHost, KnownProvider, ProviderFinder} from "./finders/finder.ts";
import {obstacleOf} from "./obstacles.ts";
import type {Plan} from "./options.ts";
import {createRequest} from "./request.ts";
import {RequestQueue} from "./request-queue.ts";
import {type ProviderWatcher, Watchers} from "./watchers.ts";

/** Timers outlive the last call by this much, so that calls made one at a time do not set and clear them each time. */
const REST_AFTER_MS = 50;
const BARE_LINGER_MS = 500;

/** A caller's state on one channel: its id, the providers it knows, its open calls. */
export class Session implements CallHost, PresenceHost {
  /** A session on a bare emitter ends soon after its last call. The next call needs a new one. */
  ended = false;
  readonly link: Link;
  readonly #presence: Presence;
  readonly #finder: ProviderFinder;
  readonly #calls = new CallTable<Call>();
  readonly #requests: RequestQueue;
  readonly #watchers = new Watchers();
  readonly #deadlines = new Deadlines(this.#calls);
  readonly #heartbeat: Heartbeat<KnownProvider>;
  readonly #rest = new Timer(() => this.#restIfIdle());
  readonly #linger: Timer | undefined;
  #lastUid = 0;
  #helloFailure: unknown;
  /** The calls up to `lastUid` that are still open were waiting when the link last went down. */
  #lastDrop: {readonly lastUid: number; readonly cause: unknown} | undefined;

  constructor(channel: string, link: Link, bare?: {emitter: Outlet; onEnd: () => void}) {
    this.link = link;
    const host: FinderHost = {
      isBusy: () => this.#isBusy,
      sayHello: (to, renews) => this.#sayHello(to, renews),
      sendHeldCalls: () => this.#requests.flushSoon(),
      answered: (provider) => this.#onAnswered(provider),
      lost: (provider, cause) => this.#failCallsTo(provider, cause),
      refused: (cause) => this.#failHeldCalls(cause),
    };
    this.#finder = link.shared
      ? new BusFinder(host, {newcomerReplaces: bare !== undefined, isBroker: link.remote})
      : new DirectFinder(host);
    this.#requests = new RequestQueue(link, this.#finder, (request, provider) => this.#send(request, provider));
    this.#heartbeat = new Heartbeat(link, {
      peers: () => this.#finder.known.values(),
      ping: ({id}) => this.#presence.signal("ping", id),
      lose: (provider, cause) => this.#finder.lose(provider, cause),
    });
    this.#presence = new Presence(channel, "caller", link, this, bare?.emitter);
    this.#linger =
      bare &&
      new Timer(() => {
        if (this.#isBusy) return;
        this.ended = true;
        this.#stopTimers();
        this.#presence.leave();
        bare.onEnd();
      });
    this.#restSoon();
  }

  setHeartbeat(ms: number | undefined): void {
    this.#heartbeat.setInterval(ms);
  }

  start(plan: Plan, input: unknown, meta: Meta | undefined, sink: Sink, nest?: CallNest): Call {
    return this.startRequest(plan, createRequest(plan, input, meta, this.link), sink, nest);
  }

  startRequest(plan: Plan, request: RequestFrame, sink: Sink, nest?: CallNest): Call {
    const {status, cause} = this.link.state;
    if (status === "closed") throw peerClosed(cause, {channel: plan.service.channel});
    const waitStart = this.#deadlines.begin(plan.timeoutMs);
    if (status === "up") this.#finder.beforeCall(waitStart.since);

    // Nothing between here and the sending may start another call: requests leave in the order of their uids.
    request.uid = ++this.#lastUid;
    const call = new Call(this, plan, request, sink, waitStart);
    if (nest) (nest.call = call).callbacks = nest.callbacks;
    this.#calls.add(call);
    if (this.#finder.isEmpty && this.#helloFailure instanceof RpcError) this.#failHeldCalls(this.#helloFailure);
    else this.#requests.add(call, request);
    return call;
  }

  /** Calls `then` when the provider has read all that was sent to it, or has gone. It is not called if the link closes. */
  afterProviderHasRead(provider: KnownProvider, then: () => void): void {
    if (this.#finder.known.get(provider.id) !== provider) return then();
    (provider.afterPong ??= []).push(then);
    this.#presence.signal("ping", provider.id);
  }

  /** Keeps greeting until the returned function is called. */
  watchProviders(watcher: ProviderWatcher): () => void {
    if (this.link.state.status === "closed") watcher.complete();
    const remove = this.#watchers.add(watcher);
    if (this.link.state.status === "up") this.#finder.greet();
    return () => {
      remove();
      this.#restSoon();
    };
  }

  onFrame(frame: Frame): void {
    switch (frame.type) {
      case "next":
      case "complete":
      case "error":
      case "accept": {
        const call = this.#calls.get(frame.uid);
        if (call?.provider?.id !== frame.from) return;
        call.provider.silentBeats = 0;
        // The reply left after its call began to wait, which spares reading the clock.
        this.#finder.onHeard(call.provider, call.waitStart.since);
        return call.receive(frame);
      }
      case "ready":
        // A provider that announces itself to everyone has not met this session yet.
        if (frame.to === EVERYONE) return this.#sayHello(frame.from);
        this.#helloFailure = undefined;
        this.#finder.onReady(frame);
        return this.#requests.flushSoon();
      case "alive":
        this.#finder.onAlive(frame.from);
        return this.#requests.flushSoon();
      case "bye":
      case "ping":
      case "pong":
        return this.#onSignal(frame, this.#finder.known.get(frame.from));
      case "request":
      case "cancel":
      case "credit": {
        const call = this.#calls.get(frame.within ?? 0);
        if (call?.provider?.id !== frame.from) return;
        call.provider.silentBeats = 0;
        return call.callbacks?.receive(frame, call);
      }
      case "hello":
        return;
    }
  }

  onState({status, cause}: LinkState): void {
    if (status === "up") return this.#isBusy ? this.#finder.greet() : undefined;
    this.#lastDrop = {lastUid: this.#lastUid, cause};
    this.#finder.forgetAll();
    this.#heartbeat.stop();
    // A request that has not left can wait for the link to come back.
    this.#failWhere((call) => status === "closed" || call.provider !== undefined, cause, false);
    if (status === "down") return;
    this.#stopTimers();
    this.#watchers.complete();
  }

  byeFrames(): Frame[] {
    return this.#finder.known.size > 0 ? [{type: "bye", from: this.#presence.id, to: EVERYONE}] : [];
  }

  onSendFailure(frame: Frame, cause: unknown): void {
    if (isOfCallback(frame)) {
      this.#calls.get(frame.within)?.callbacks?.onSendFailure(frame, cause);
    } else if (frame.type === "hello") {
      this.#helloFailure = cause;
      if (cause instanceof RpcError && this.#finder.isEmpty) this.#failHeldCalls(cause);
    } else if (frame.type === "request" || frame.type === "credit") {
      const call = this.#calls.get(frame.uid);
      call?.fail(sendFailure(cause, {...call.details, sent: frame.type === "credit"}));
    }
  }

  end(call: Call, cancel: boolean): boolean {
    if (!this.#calls.delete(call)) return false;
    const {provider, uid} = call;
    if (!provider) this.#requests.withdraw(call);
    else {
      provider.openCalls--;
      if (cancel) this.#presence.send({type: "cancel", from: this.#presence.id, to: provider.id, uid});
    }
    this.#restSoon();
    return true;
  }

  isOpen({uid}: Call): boolean {
    return this.#calls.get(uid) !== undefined;
  }

  grant({provider, uid}: Call, count: number): void {
    if (provider) this.#presence.send({type: "credit", from: this.#presence.id, to: provider.id, uid, count});
  }

  wait(ms: number): ClockWindow {
    return this.#deadlines.begin(ms);
  }

  sendWithin({provider, uid}: Call, frame: CallFrame): void {
    if (provider) this.#presence.send(Object.assign(frame, {from: this.#presence.id, to: provider.id, within: uid}));
  }

  timedOut({uid}: Call): unknown {
    const obstacle = this.#finder.obstacle ?? this.#helloFailure;
    this.#finder.onCallTimedOut();
    return (
      obstacle ?? obstacleOf(this.link, this.#lastDrop && uid <= this.#lastDrop.lastUid ? this.#lastDrop : undefined)
    );
  }

  get #isBusy(): boolean {
    return this.#calls.size + this.#watchers.size > 0;
  }

  #sayHello(to = EVERYONE, renews = false): void {
    const from = this.#presence.id;
    this.#presence.send({
      type: "hello",
      from,
      to,
      version: PROTOCOL_VERSION,
      abilities: ABILITIES,
      ...(renews && {renews}),
    });
  }

  #send(request: RequestFrame, provider: KnownProvider): void {
    if (provider.openCalls++ === 0) this.#heartbeat.start();
    request.from = this.#presence.id;
    request.to = provider.id;
    this.#presence.send(request);
  }

  #onAnswered(provider: KnownProvider): void {
    this.#heartbeat.startIfNeeded();
    this.#watchers.tell(provider);
  }

  #failCallsTo(provider: KnownProvider, cause: unknown): void {
    for (const then of provider.afterPong?.splice(0) ?? []) then();
    this.#failWhere((call) => call.provider === provider || call.plan.options.provider === provider.id, cause, true);
  }

  #failHeldCalls(cause: unknown): void {
    this.#failWhere((call) => call.provider === undefined, cause, false);
  }

  #onSignal(frame: Frame, provider: KnownProvider | undefined): void {
    if (frame.type === "ping") this.#presence.signal(provider ? "pong" : "bye", frame.from);
    if (!provider) return;
    provider.silentBeats = 0;
    this.#finder.onHeard(provider);
    if (frame.type === "pong") provider.afterPong?.shift()?.();
    if (frame.type !== "bye") return;
    if (frame.draining) return this.#finder.onDraining(provider);

    const cause = "Its provider has stopped.";
    // Calls that were about to leave have nowhere else to go. After a drain they wait for a successor.
    if (!provider.draining && this.#finder.known.size === 1) this.#failHeldCalls(cause);
    this.#finder.lose(provider, cause);
  }

  #failWhere(affected: (call: Call) => boolean, cause: unknown, cancel: boolean): void {
    for (const call of this.#calls.values().filter(affected)) {
      // A notification that has left is about to complete, whatever becomes of its provider.
      if (!call.provider || call.plan.action.kind !== "notification")
        call.fail(peerClosed(cause, call.details), cancel);
    }
  }

  #restSoon(): void {
    if (!this.#isBusy && !this.#rest.isSet && this.link.state.status !== "closed") this.#rest.set(REST_AFTER_MS);
  }

  #restIfIdle(): void {
    if (this.#isBusy) return;
    this.#deadlines.stop();
    this.#heartbeat.rest();
    this.#finder.stopTimers();
    this.#linger?.set(BARE_LINGER_MS);
  }

  #stopTimers(): void {
    this.#deadlines.stop();
    this.#heartbeat.stop();
    this.#finder.stopTimers();
    this.#rest.clear();
  }
}
