import {Subscription} from "rxjs";
import {ensure} from "../platform/maps.ts";
import type {Frame} from "../protocol/frames.ts";
import {isLink, type Link, type LinkState, type Receiver} from "../protocol/link.ts";
import {BaseLink} from "./base-link.ts";

/** Two links, of which one sends and the other listens, such as requests on Kafka and replies on Redis. */
export interface LinkHalves {
  emitter: Link;
  listener: Link;
}

/** Up while both halves are. */
class JoinedLink extends BaseLink {
  readonly #halves: LinkHalves;
  readonly #watching = new Subscription();

  constructor(emitter: Link, listener: Link) {
    super({
      remote: emitter.remote || listener.remote,
      shared: emitter.shared || listener.shared,
      up: false,
      carries: emitter.carries,
    });
    this.#halves = {emitter, listener};
    const onState = (state: LinkState): void => {
      if (state.status === "closed") this.close(state.cause);
      else if (state.status === "down" || emitter.state.status === listener.state.status) this.setState(state);
    };
    for (const half of [emitter, listener]) this.#watching.add(half.states.subscribe(onState));
  }

  get partialBytes(): number {
    return this.#halves.listener.partialBytes ?? 0;
  }

  emit(channel: string, frame: Frame): void {
    this.#halves.emitter.emit(channel, frame);
    this.#copyPressure();
  }

  copy(value: unknown): unknown {
    return this.#halves.emitter.copy ? this.#halves.emitter.copy(value) : value;
  }

  vetText(text: string): void {
    this.#halves.listener.vetText?.(text);
  }

  vet(value: unknown): void {
    this.#halves.listener.vet?.(value);
  }

  vetTokens(tokens: unknown): void {
    this.#halves.listener.vetTokens?.(tokens);
  }

  /** Silence does not tell which half is at fault. */
  drop(cause: unknown): void {
    this.#halves.emitter.drop?.(cause);
    this.#halves.listener.drop?.(cause);
  }

  override listen(receiver: Receiver): () => void {
    const {channel, id, role} = receiver;
    const onFrame = (frame: Frame): unknown => this.state.status === "up" && receiver.onFrame(frame);
    const deaf: Receiver = {channel, id, role, onFrame() {}, onState() {}, onSendFailure() {}};
    const unlisteners = [
      super.listen(receiver),
      this.#halves.listener.listen({...deaf, onFrame}),
      this.#halves.emitter.listen({
        ...deaf,
        sendsOnly: true,
        onSendFailure: (frame, cause) => receiver.onSendFailure(frame, cause),
        onDrain: () => this.#copyPressure(),
      }),
    ];
    return () => unlisteners.forEach((unlisten) => unlisten());
  }

  /** The halves stay their owner's. */
  protected release(): void {
    this.#watching.unsubscribe();
  }

  #copyPressure(): void {
    const {full, overloaded} = this.#halves.emitter;
    this.setFull(full, overloaded);
  }
}

const joined = new WeakMap<Link, WeakMap<Link, Link>>();

/** The same two halves always give the same link, so that their callers share a session. */
export function joinLinks({emitter, listener}: LinkHalves): Link {
  if (emitter === listener) return listener;
  if (!isLink(emitter) || !isLink(listener))
    throw new TypeError("If one of {emitter, listener} is a link, both have to be.");
  const byEmitter = ensure(joined, listener, () => new WeakMap<Link, Link>());
  return ensure(byEmitter, emitter, () => new JoinedLink(emitter, listener));
}
