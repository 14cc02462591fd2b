import {BehaviorSubject, type Observable} from "rxjs";
import {EVERYONE, type Frame, isFrame, type Role} from "../protocol/frames.ts";
import type {Carriage, Link, LinkState, Origin, Receiver} from "../protocol/link.ts";

/** What a link says of itself. `up` is whether it starts so. */
export interface LinkTraits {
  remote?: boolean;
  shared?: boolean;
  up?: boolean;
  carries?: Carriage | undefined;
}

/** What every link shares: its state, and the routing of frames to sessions and providers. */
export abstract class BaseLink implements Link {
  readonly remote: boolean;
  readonly shared: boolean;
  carries?: Carriage | undefined;
  state: LinkState;
  full = false;
  overloaded = false;
  #states: BehaviorSubject<LinkState>;
  readonly #receivers = new Map<number, Receiver>();
  /** The same receivers by role and channel, so that a frame for everyone visits only those that it concerns. */
  readonly #audiences = new Map<string, Map<number, Receiver>>();
  /** Frames come in runs for one receiver, and a Map is slow with numbers as large as ids. */
  #latest: Receiver | undefined;
  #ready: Promise<void> | undefined;
  #isReleased = false;

  constructor({remote = false, shared = false, up = true, carries}: LinkTraits = {}) {
    this.remote = remote;
    this.shared = shared;
    this.carries = carries;
    this.state = {status: up ? "up" : "down"};
    this.#states = new BehaviorSubject(this.state);
  }

  /** Vue leaves an object with a tag of its own alone. Private fields cannot be read through its proxies. */
  get [Symbol.toStringTag](): string {
    return "Link";
  }

  get states(): Observable<LinkState> {
    return this.#states.asObservable();
  }

  // Made on demand, so that a link that nobody waits for causes no unhandled rejection.
  get ready(): Promise<void> {
    return (this.#ready ??= new Promise((resolve, reject) => {
      this.#states.subscribe({
        next: ({status}) => status === "up" && resolve(),
        complete: () => reject(this.state.cause),
      });
    }));
  }

  abstract emit(channel: string, frame: Frame): void;

  listen(receiver: Receiver): () => void {
    const {id} = receiver;
    if (this.#isReleased) return () => {};
    const key = audienceKey(receiver.role, receiver.channel);
    const audience = this.#audiences.get(key) ?? new Map<number, Receiver>();
    this.#audiences.set(key, audience.set(id, receiver));
    this.#receivers.set(id, receiver);
    return () => {
      if (audience.delete(id) && audience.size === 0) this.#audiences.delete(key);
      this.#receivers.delete(id);
      this.#latest = undefined;
    };
  }

  close(cause: unknown = new Error("The link was closed.")): void {
    if (this.#isReleased) return;
    this.#isReleased = true;
    // Receivers may emit a last `bye` on hearing this, so the transport is released afterwards.
    this.setState({status: "closed", cause});
    this.#receivers.clear();
    this.#audiences.clear();
    this.#latest = undefined;
    this.release(cause);
    this.#states.complete();
  }

  /** Lets go of the transport. It is called once, by `close`. */
  protected abstract release(cause: unknown): void;

  /** Reports that the link has closed, but keeps its sessions and providers, in case `resume` follows. */
  protected suspend(cause: unknown): void {
    const states = this.#states;
    this.setState({status: "closed", cause});
    states.complete();
  }

  /** Brings a suspended link back, as `down`. It returns false for any other. */
  protected resume(): boolean {
    if (this.state.status !== "closed" || this.#isReleased) return false;
    this.#states = new BehaviorSubject<LinkState>((this.state = {status: "down"}));
    this.#ready = undefined;
    this.setState({status: "down"});
    return true;
  }

  /** Hands what has arrived to its addressee. Anything but a frame is ignored. */
  protected deliver(channel: unknown, data: unknown): void {
    if (isFrame(data)) this.route(channel, data);
  }

  /** Hands a frame that has been checked to its addressee. */
  protected route(channel: unknown, frame: Frame, origin?: Origin): void {
    const {to} = frame;
    if (to === EVERYONE) {
      this.#broadcast(channel, frame, origin);
    } else {
      const latest = this.#latest;
      const receiver = latest?.id === to ? latest : (this.#latest = this.#receivers.get(to));
      if (receiver && receiver.channel === channel) receiver.onFrame(frame, origin);
    }
  }

  /** Reports that the link is up or down. */
  protected setState(state: LinkState): void {
    if (this.state.status === "closed" || (this.state.status === "up" && state.status === "up")) return;
    this.state = state;
    this.#tellAll((receiver) => this.state === state && receiver.onState(state));
    if (this.state === state) this.#states.next(state);
  }

  /** Reports that the link should take no more for now, or can again. An `overloaded` one holds new calls too. */
  protected setFull(full: boolean, overloaded = false): void {
    const hasEased = (this.full && !full) || (this.overloaded && !overloaded);
    this.full = full;
    this.overloaded = overloaded;
    if (hasEased) this.#tellAll((receiver) => receiver.onDrain?.());
  }

  /** Reports that one frame could not be sent after all, as in a batch. */
  protected reportUnsent(frame: Frame, cause: unknown): void {
    this.#receivers.get(frame.from)?.onSendFailure(frame, cause);
  }

  #broadcast(channel: unknown, frame: Frame, origin: Origin | undefined): void {
    if (typeof channel !== "string") return;
    const audience = (role: Role): Iterable<[number, Receiver]> =>
      this.#audiences.get(audienceKey(role, channel)) ?? [];
    // Sessions have no use for each other's greetings, and thousands of them can share a bare emitter.
    const receivers = frame.type === "hello" ? audience("provider") : [...audience("provider"), ...audience("caller")];
    this.#tellAll((receiver) => receiver.onFrame(frame, origin), receivers);
  }

  // Over a copy: a receiver that is told may leave, or come back under a new id.
  #tellAll(tell: (receiver: Receiver) => unknown, receivers: Iterable<[number, Receiver]> = this.#receivers): void {
    for (const [id, receiver] of Array.from(receivers)) if (this.#receivers.has(id)) tell(receiver);
  }
}

function audienceKey(role: Role, channel: string): string {
  return `${role} ${channel}`;
}
