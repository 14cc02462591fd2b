import type {Link} from "../index.ts";
import {clone} from "../platform/clone.ts";
import {microtask} from "../platform/scheduling.ts";
import type {ByteOptions} from "../transport/bytes/options.ts";
import {MessageLink} from "../transport/message-link.ts";
import {networkPair} from "./network-pair.ts";
import {inOwnRealm} from "./own-realm.ts";

/** The options of `linkPair`. */
export interface LinkPairOptions {
  /**
   * Acts as a link across a network does: values go as bytes and within limits, and errors lose their stacks and the
   * fields that are not data. Give it the options of your real link, such as `{maxFrameBytes}`, or `true` for the defaults.
   */
  network?: boolean | ByteOptions | undefined;
}

class PairedLink extends MessageLink {
  other: PairedLink = this;
  readonly #clonesAreForeign = !(clone(new Uint8Array()) instanceof Uint8Array);

  protected post(message: unknown, transferables: readonly object[] = []): void {
    const cloned = clone(message, transferables);
    const copy = this.#clonesAreForeign ? inOwnRealm(cloned) : cloned;
    microtask(() => this.other.receive(copy));
  }

  protected release(cause: unknown): void {
    this.postCloseNotice(cause);
  }
}

/** Two links joined in memory. As across a real boundary, values are cloned, arrive later, and closing one closes both. */
export function linkPair({network = false}: LinkPairOptions = {}): [Link, Link] {
  if (typeof network !== "boolean" && (typeof network !== "object" || network === null))
    throw new TypeError(`"network" must be true, false, or options such as {maxFrameBytes}. It is ${String(network)}.`);
  if (network) return networkPair(network === true ? {} : network);
  const [left, right] = [new PairedLink({}), new PairedLink({})];
  left.other = right;
  right.other = left;
  return [left, right];
}
