import {WaitingLine} from "../calls/waiting-line.ts";
import type {RpcError} from "../protocol/errors.ts";
import {type CallFrame, type Frame, PROTOCOL_VERSION} from "../protocol/frames.ts";
import type {Link, Receiver} from "../protocol/link.ts";
import {BaseLink} from "../transport/base-link.ts";

/** The one peer of a callback link, as its session or its provider sees it. */
const PEER_IDS = {caller: 1, provider: 2};

/** The call that a callback link lives in. */
export interface EnclosingCall {
  readonly link: Link;
  /** The abilities that both ends of the call have. */
  readonly abilities: readonly string[];
  /** Gives the frame the call's addresses and uid, and sends it. */
  send(frame: CallFrame): void;
}

/**
 * A link that runs backwards through one call, and closes with it. The provider has an ordinary session on its end, and
 * the caller an ordinary registration of its callbacks. Greetings never leave it, since the two have met already, and
 * the call's own heartbeats watch over them.
 */
export class CallbackLink extends BaseLink {
  readonly #call: EnclosingCall;
  readonly #holdsCalls: boolean;
  #receiver: Receiver | undefined;

  /** `holdsCalls`: new callbacks wait while the real link is overloaded. Those that have arrived never do. */
  constructor(call: EnclosingCall, {holdsCalls}: {holdsCalls: boolean}) {
    super({remote: call.link.remote, carries: call.link.carries});
    this.#call = call;
    this.#holdsCalls = holdsCalls;
  }

  override listen(receiver: Receiver): () => void {
    if (!receiver.sendsOnly) this.#receiver = receiver;
    return super.listen(receiver);
  }

  emit(_channel: string, frame: Frame): void {
    if (this.state.status === "closed") return;
    if (frame.type === "hello") return this.greet("ready");
    if (!("uid" in frame)) return;
    this.#call.send(frame);
    const {link} = this.#call;
    if (!link.full) return;
    this.setFull(true, this.#holdsCalls && link.overloaded);
    WaitingLine.of(link, "full").join(this.#ease);
  }

  /** Speaks for the peer. */
  greet(type: "hello" | "ready"): void {
    this.receive({type, from: 0, to: 0, version: PROTOCOL_VERSION, abilities: this.#call.abilities});
  }

  /** Takes a frame that came within the call. It is copied, since a bare emitter hands one object to many listeners. */
  receive(frame: Frame): void {
    const receiver = this.#receiver;
    receiver?.onFrame({...frame, from: PEER_IDS[receiver.role], to: receiver.id, within: undefined} as Frame);
  }

  onSendFailure(frame: CallFrame, cause: unknown): void {
    const receiver = this.#receiver;
    receiver?.onSendFailure({...frame, from: receiver.id, to: PEER_IDS[receiver.role]}, cause);
  }

  copy(value: unknown): unknown {
    const {link} = this.#call;
    return link.copy ? link.copy(value) : value;
  }

  vetText(text: string): void {
    this.#call.link.vetText?.(text);
  }

  vet(value: unknown): void {
    this.#call.link.vet?.(value);
  }

  vetTokens(tokens: unknown): void {
    this.#call.link.vetTokens?.(tokens);
  }

  override close(released: RpcError): void {
    super.close(released);
  }

  protected release(): void {
    this.#receiver = undefined;
    if (this.full) WaitingLine.of(this.#call.link, "full").leave(this.#ease);
  }

  readonly #ease = (): void => this.setFull(false);
}
