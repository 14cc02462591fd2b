import type {Link} from "../index.ts";
import {MessageLink} from "../transport/message-link.ts";

class PairedLink extends MessageLink {
  other: PairedLink = this;

  protected post(message: unknown, transferables: readonly object[] = []): void {
    const clone = structuredClone(message, {transfer: [...transferables]});
    queueMicrotask(() => this.other.receive(clone));
  }

  protected release(cause: unknown): void {
    this.postCloseNotice(cause);
  }
}

/** Two links joined in memory. As across a real boundary, values are cloned, arrive later, and closing one closes both. */
export function linkPair(): [Link, Link] {
  const [left, right] = [new PairedLink({}), new PairedLink({})];
  left.other = right;
  right.other = left;
  return [left, right];
}
