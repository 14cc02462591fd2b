import {Heartbeat} from "../calls/heartbeat.ts";
import {type Outlet, Presence, type PresenceHost} from "../calls/presence.ts";
import {WaitingLine} from "../calls/waiting-line.ts";
import {clock} from "../platform/clock.ts";
import {consoleLogger, log} from "../platform/logger.ts";
import {ABILITIES, sharedAbilities} from "../protocol/abilities.ts";
import {peerClosed, sendFailure} from "../protocol/errors.ts";
import {
  EVERYONE,
  type Frame,
  type HelloFrame,
  isOfCallback,
  PROTOCOL_VERSION,
  type RequestFrame,
} from "../protocol/frames.ts";
import {ALIVE_EVERY_MS} from "../protocol/limits.ts";
import type {Link, LinkState, Origin} from "../protocol/link.ts";
import {readRequest} from "../values/incoming.ts";
import {serializeThrown} from "../values/serialization.ts";
import {Allowance} from "./allowance.ts";
import {Callers} from "./callers.ts";
import {CallContext} from "./context.ts";
import {dispatch} from "./dispatch.ts";
import {reportFailure} from "./failures.ts";
import {HeldCalls} from "./held-calls.ts";
import {RegistrationStack, type Served} from "./registration-stack.ts";
import type {RegistrationState} from "./registration-state.ts";
import {type Caller, RunningCall, type RunningCallHost} from "./running-call.ts";

const CALLER_STOPPED = "The caller has stopped.";
const DEREGISTERED = "The provider was deregistered.";

/** Serves one link. A hub's peers each get their own, so that none can reach another's calls, whatever ids it uses. */
export class Provider implements PresenceHost, RunningCallHost {
  readonly #stack: RegistrationStack;
  readonly #link: Link;
  /** What handlers see as their peer. A bare emitter's link is not for users. */
  readonly #peer: Link | undefined;
  readonly #callers: Callers<RunningCall>;
  readonly #heartbeat: Heartbeat<Caller>;
  readonly #presence: Presence;
  readonly #held: HeldCalls;
  #runningCount = 0;
  #saidAliveAt = -Infinity;
  #unansweredDrain: Set<Caller> | undefined;

  constructor(registration: RegistrationState, link: Link, bare: boolean) {
    const {service, options} = registration;
    this.#stack = new RegistrationStack(link, registration);
    this.#link = link;
    this.#peer = bare ? undefined : link;
    this.#callers = new Callers(link.shared, () => new Allowance(() => this.#registration.options, link.remote));
    this.#held = new HeldCalls(link);
    this.#heartbeat = new Heartbeat(link, {
      peers: () => this.#callers.present(),
      ping: ({id, outlet}) => this.#presence.signal("ping", id, outlet),
      lose: (caller, cause) => this.#dropCaller(caller, cause),
    });
    this.#heartbeat.setInterval(options.heartbeatMs);
    this.#presence = new Presence(service.channel, "provider", link, this);
  }

  get isFull(): boolean {
    return this.#link.full;
  }

  /** It has a registration that is not draining, and so callers have not been told to go elsewhere. */
  get isOpen(): boolean {
    return this.#stack.size > 0 && !this.#registration.draining;
  }

  get #registration(): RegistrationState {
    return this.#stack.current.registration;
  }

  /** New calls go to this registration from now on. */
  add(registration: RegistrationState): void {
    this.#stack.push(registration);
    this.#heartbeat.setInterval(registration.options.heartbeatMs);
  }

  /** Ends the registration's calls. With the last registration, the provider leaves its link. */
  remove(registration: RegistrationState): void {
    const wasOpen = this.isOpen;
    this.#stack.remove(registration);
    if (this.#stack.size === 0) return this.#stop();
    for (const {running} of this.#callers.present()) {
      for (const call of running.values())
        if (call.served.registration === registration)
          call.fail(peerClosed(DEREGISTERED, {channel: this.#presence.channel}));
    }
    if (wasOpen) this.onDrainStarted();
  }

  /** Tells the sessions that are already on a link, so that they need not wait for their next greeting. */
  announce(): void {
    if (!this.#peer || this.#link.state.status !== "up" || this.#registration.draining) return;
    this.send({type: "ready", from: this.#presence.id, to: EVERYONE, version: PROTOCOL_VERSION}, undefined);
  }

  /** With no other registration, it tells every caller to go elsewhere. The `pong` follows the last request that crossed this notice. */
  onDrainStarted(): void {
    this.#stack.skipDraining();
    if (this.isOpen) return;
    for (const {id, outlet} of this.#callers.present()) {
      this.send({type: "bye", from: this.#presence.id, to: id, draining: true}, outlet);
      this.#presence.signal("ping", id, outlet);
    }
  }

  /** A session on a bus may have ended without a word, so those are waited for only while `patient`. */
  expectsRequests(patient: boolean): boolean {
    return !this.isOpen && (patient || !this.#link.shared) && this.#unawareOfDrain().size > 0;
  }

  onFrame(frame: Frame, origin?: Origin): void {
    const caller = this.#callers.get(frame.from);
    if (caller) caller.silentBeats = 0;
    switch (frame.type) {
      case "request":
        if (frame.to === EVERYONE) return;
        // Without a greeting there is no record of which of its requests have run.
        return caller
          ? this.#onRequest(caller, frame, origin)
          : this.#presence.signal("bye", frame.from, origin?.emitter);
      case "cancel":
        return caller?.running.get(frame.uid)?.abort();
      case "credit":
        return caller?.running.get(frame.uid)?.grant(frame.count);
      case "hello":
        return this.#onHello(caller, frame, origin?.emitter);
      case "bye":
        // One that is addressed comes from a session that lives on, and has to know if calls of its own are ended.
        if (!caller) return;
        return frame.to === EVERYONE
          ? this.#forgetCaller(caller, CALLER_STOPPED)
          : this.#dropCaller(caller, CALLER_STOPPED);
      case "ping":
        return this.#presence.signal(caller ? "pong" : "bye", frame.from, origin?.emitter);
      case "pong":
        if (!caller || !this.#registration.draining) return;
        this.#unawareOfDrain().delete(caller);
        return this.#stack.reportProgress();
      case "accept":
      case "next":
      case "complete":
      case "error":
        return caller?.running.get(frame.within ?? 0)?.nest?.callbacks?.receive(frame);
      case "ready":
      case "alive":
        return;
    }
  }

  onState({status, cause}: LinkState): void {
    if (status === "up") return this.announce();
    for (const caller of this.#callers.present()) this.#forgetCaller(caller, cause);
    this.#heartbeat.stop();
  }

  byeFrames(): Frame[] {
    return this.#callers.present().map(({id}) => ({type: "bye", from: this.#presence.id, to: id}));
  }

  /** The call may have ended already, as when its last frames were in one batch. The caller has to hear all the same. */
  onSendFailure(frame: Frame, cause: unknown, outlet?: Outlet): void {
    if (isOfCallback(frame))
      return this.#callers.get(frame.to)?.running.get(frame.within)?.nest?.callbacks?.onSendFailure(frame, cause);
    const error = sendFailure(cause, {channel: this.#presence.channel});
    if (frame.type === "next" || frame.type === "complete") {
      const call = this.#callers.get(frame.to)?.running.get(frame.uid);
      if (call && !call.ended) return call.fail(error);
      const problem = `A "${frame.type}" frame could not be sent.`;
      return this.#sendError(this.#stack.current, frame.to, frame.uid, problem, error, outlet);
    }
    if (frame.type === "error" && error.code === "LIMIT_EXCEEDED") {
      // Only a shorter error takes its place, so this ends even if none fits.
      const text = serializeThrown(error, this.#stack.current.rules);
      if (text.length < frame.error.length) return this.send({...frame, error: text}, outlet);
    }
    log(this.#registration.logger, "warn", `A "${frame.type}" frame could not be sent.`, cause);
  }

  awaitRoom(resume: () => void): () => void {
    const line = WaitingLine.of(this.#link, "full");
    line.join(resume);
    return () => line.leave(resume);
  }

  send(frame: Frame, outlet: Outlet | undefined): void {
    this.#presence.send(frame, outlet);
  }

  refuse({served, caller, uid, name, kind, outlet}: RunningCall, error: unknown): void {
    const problem = `The call to "${name}" on channel "${this.#presence.channel}" failed.`;
    if (kind === "notification") return this.report(problem, error);
    this.#sendError(served, caller.id, uid, problem, error, outlet);
  }

  release(call: RunningCall): void {
    const {registration} = call.served;
    if (call.kind === "notification") registration.notifications.delete(call);
    else call.caller.running.delete(call);
    call.caller.allowance.release(call);
    registration.runningCount--;
    if (--this.#runningCount === 0) this.#heartbeat.rest();
    if (registration.draining) registration.onProgress();
  }

  /** No caller will hear of this. Without a logger it goes to the console, unless a remote peer could flood that. */
  report(problem: string, error: unknown): void {
    log(this.#registration.logger ?? (this.#link.remote ? undefined : consoleLogger), "error", problem, error);
  }

  #stop(): void {
    this.#presence.leave();
    for (const caller of this.#callers.present()) this.#dropCaller(caller, DEREGISTERED);
    this.#heartbeat.stop();
  }

  /** The callers that may still have a request on the way. None is added, since a draining provider greets nobody. */
  #unawareOfDrain(): Set<Caller> {
    return (this.#unansweredDrain ??= new Set(this.#callers.present()));
  }

  #onHello(
    known: Caller | undefined,
    {from: to, version, abilities, renews}: HelloFrame,
    outlet: Outlet | undefined,
  ): void {
    const from = this.#presence.id;
    if (this.#registration.draining) return known && this.send({type: "bye", from, to, draining: true}, outlet);
    const caller = version === PROTOCOL_VERSION ? this.#callers.greet(to, outlet) : undefined;
    if (caller) caller.abilities = sharedAbilities(abilities);
    if (known && renews === true) return this.#sayAlive();
    if (!known && !this.#link.shared) this.#heartbeat.startIfNeeded();
    this.send(
      {type: "ready", from, to, version: PROTOCOL_VERSION, epoch: caller?.epoch ?? 0, abilities: ABILITIES},
      outlet,
    );
  }

  /** One answer serves every caller that greets at about this time. */
  #sayAlive(): void {
    const now = clock.now();
    if (now - this.#saidAliveAt < ALIVE_EVERY_MS) return;
    this.#saidAliveAt = now;
    this.send({type: "alive", from: this.#presence.id, to: EVERYONE}, undefined);
  }

  #onRequest(caller: Caller, request: RequestFrame, origin: Origin | undefined): void {
    if (request.uid <= caller.lastUid) return;
    caller.lastUid = request.uid;

    // A handle stays with the registration that opened it.
    const opener = request.within === undefined ? undefined : caller.running.get(request.within);
    const served = opener?.served ?? this.#stack.current;
    const {registration} = served;
    const call = new RunningCall(this, served, caller, request, origin?.emitter);
    // Stored before dispatching: a synchronous handler finishes, and removes this entry, inside dispatch().
    if (call.kind === "notification") registration.notifications.add(call);
    else caller.running.add(call);
    this.#runningCount++;
    registration.runningCount++;
    this.#heartbeat.start();

    const {allowance} = caller;
    try {
      const {input, meta} = readRequest(request, registration.service, this.#link);
      allowance.hold(call, input);
      if (meta) allowance.hold(call, meta);
      const context = new CallContext(call, meta, this.#peer, origin?.args);
      if (!this.#held.mustWait && allowance.takePlace(call)) this.#dispatch(input, call, context);
      else this.#startLater(input, call, context);
    } catch (error) {
      call.error(error);
    }
  }

  /** A link's events come in the async context of whoever first used it. A bare emitter's come in that of the call. */
  #dispatch(input: unknown, call: RunningCall, context: CallContext): void {
    const {registration} = call.served;
    if (this.#peer) registration.inContext(dispatch.bind(undefined, registration, input, call), context);
    else dispatch(registration, input, call, context);
  }

  /** Waits for a place, and then for room on the link. It keeps no frame, to which a peer could have added anything. */
  #startLater(input: unknown, call: RunningCall, context: CallContext): void {
    const {allowance} = call.caller;
    allowance.hold(call, [call.name, call.kind]);
    const run = (): void => this.#dispatch(input, call, context);
    const start = (): void => (this.#held.mustWait ? this.#held.add(call, run) : run());
    if (allowance.takePlace(call)) start();
    else allowance.awaitPlace(call, start);
  }

  #sendError(
    {registration, rules}: Served,
    to: number,
    uid: number,
    problem: string,
    thrown: unknown,
    outlet: Outlet | undefined,
  ): void {
    const readsTypes = this.#callers.get(to)?.abilities.includes("values");
    const policy = readsTypes ? rules : {...rules, types: undefined};
    const error = reportFailure(registration, policy, problem, thrown);
    this.send({type: "error", from: this.#presence.id, to, uid, error}, outlet);
  }

  #dropCaller(caller: Caller, cause: unknown): void {
    const {id, outlet} = caller;
    this.#forgetCaller(caller, cause);
    this.#presence.signal("bye", id, outlet);
  }

  /** The record stays for a while, so that a request that is repeated late is still known to have run. */
  #forgetCaller(caller: Caller, cause: unknown): void {
    this.#unansweredDrain?.delete(caller);
    caller.epoch = 0;
    caller.outlet = undefined;
    if (caller.openCalls > 0) {
      const reason = peerClosed(cause, {channel: this.#presence.channel});
      for (const call of caller.running.values()) call.abort(reason);
    }
    if (this.#registration.draining) this.#stack.reportProgress();
  }
}
