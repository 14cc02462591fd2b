import type {CallOptions, Client, Emitter, Frame, Link, Listener, Receiver, Target} from "../../index.ts";
import {sleep} from "../../platform/scheduling.ts";
import {control, type Report, subject} from "./services.ts";
import {type ConformanceEnd, Side, toEnd} from "./side.ts";

/** A fresh connection to a far side that runs `serveConformance`. */
export interface ConformanceConnection {
  /** The near side: a link, or a bare emitter with its options. */
  near: Link | ConformanceEnd;
  /** Ends the far side as a crash would. Where the link cannot notice that, set `heartbeatMs` on the near side. */
  kill(): unknown;
  /** Releases both sides. It may throw to report a leak of its own, and is also called after `kill`. */
  close(): unknown;
}

export type Api = Client<typeof subject.apiDefinition>;

/** Changes the frames that pass in one direction. */
export interface Tampering {
  outgoing?: (frame: Frame) => unknown[];
  incoming?: (frame: Frame) => Frame;
}

/** One case's run on one connection. */
export class Trial {
  readonly end: ConformanceEnd;
  readonly target: Target;
  readonly api: Api;
  readonly far: Client<typeof control.apiDefinition>;
  readonly near: Side;
  /** What the case was waiting for, should it run out of time. */
  waitingFor = "a call to settle";
  readonly #connection: ConformanceConnection;
  readonly #over = new AbortController();
  #killed = false;

  constructor(connection: ConformanceConnection) {
    this.#connection = connection;
    this.end = toEnd(connection.near);
    if (!this.end.target) throw new TypeError("The near side needs a target for its calls. Put a hub on the far side.");
    this.target = this.end.target;
    this.api = this.client();
    this.far = control.client(this.target, {...this.end.call, signal: this.#over.signal});
    this.near = new Side(this.end);
  }

  client(options?: CallOptions, target = this.target, service = subject): Api {
    return service.client(target, {...this.end.call, signal: this.#over.signal, ...options});
  }

  get #halves(): {emitter: Link | Emitter; listener: Link | Listener} {
    const endpoint = typeof this.target === "function" ? this.target() : this.target;
    const whole = endpoint as Link | (Emitter & Listener);
    return "emitter" in endpoint && !("emit" in endpoint) ? endpoint : {emitter: whole, listener: whole};
  }

  /** What carries the values of `valueClient`. A link that does not say is given them as text. */
  get carries(): NonNullable<Link["carries"]> | "text" {
    const {carries} = this.#halves.emitter as Partial<Link>;
    return carries && !this.end.call?.serialization ? carries : "text";
  }

  /** A client for which the library, and not the link, decides what crosses. */
  valueClient(service = subject): Api {
    return this.client(this.carries === "text" ? {serialization: "jsan"} : {}, this.target, service);
  }

  /** A client with a session of its own, whose frames can be changed on their way. */
  tampered({outgoing = (frame) => [frame], incoming = (frame) => frame}: Tampering): Api {
    const {emitter, listener} = this.#halves;
    const emit = (channel: string, frame: unknown): void =>
      outgoing(frame as Frame).forEach((each) => emitter.emit(channel, each as Frame));
    if ("listen" in listener) return this.client({}, tamperedLink(listener, emit, incoming));

    const resolve: NonNullable<CallOptions["onEventResolver"]> =
      this.end.call?.onEventResolver ?? ((payload: unknown) => ({payload}));
    const onEventResolver = (...args: unknown[]): {payload: Frame} => ({
      payload: incoming(resolve(...args).payload as Frame),
    });
    const ownListener = {on: listener.on.bind(listener), removeListener: listener.removeListener.bind(listener)};
    return this.client({onEventResolver}, {emitter: {emit}, listener: ownListener});
  }

  async until(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
    this.waitingFor = what;
    while (!(await holds())) {
      this.#over.signal.throwIfAborted();
      await sleep(5);
    }
    this.waitingFor = "a call to settle";
  }

  untilFar(what: string, holds: (report: Report) => boolean): Promise<void> {
    return this.until(what, async () => holds(await this.far.report()));
  }

  async kill(): Promise<void> {
    this.#killed = true;
    await this.#connection.kill();
  }

  async checkForLeaks(): Promise<void> {
    const isClean = ({running, liveSources}: Report): boolean => running === 0 && liveSources === 0;
    await this.until("the near side to hold no call or source", () => isClean(this.near.report()));
    if (!this.#killed) await this.untilFar("the far side to hold no call or source", isClean);
  }

  async close(): Promise<void> {
    this.#over.abort(new Error("The case is over."));
    this.near.deregister();
    await this.#connection.close();
  }
}

function tamperedLink(link: Link, emit: Link["emit"], incoming: (frame: Frame) => Frame): Link {
  const listen = (receiver: Receiver): (() => void) =>
    link.listen({
      channel: receiver.channel,
      id: receiver.id,
      role: receiver.role,
      onFrame: (frame) => receiver.onFrame(incoming(frame)),
      onState: (state) => receiver.onState(state),
      onSendFailure: (frame, cause) => receiver.onSendFailure(frame, cause),
    });
  const overrides: Partial<Link> = {emit, listen};
  return new Proxy(link, {
    get: (_, key) => {
      const member: unknown = Reflect.get(overrides, key) ?? Reflect.get(link, key);
      return typeof member === "function" ? (member.bind(link) as unknown) : member;
    },
  });
}

/** The cases of one topic, by name. Each starts with one provider on the far side, unless it says `unprovided`. */
export type Cases = Record<string, ((trial: Trial) => Promise<void>) | {unprovided: (trial: Trial) => Promise<void>}>;
