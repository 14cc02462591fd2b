import type {Link} from "../index.ts";
import {clone} from "../platform/clone.ts";
import {microtask} from "../platform/scheduling.ts";
import {MessageLink} from "../transport/message-link.ts";

class PairedLink extends MessageLink {
  other: PairedLink = this;

  protected post(message: unknown, transferables: readonly object[] = []): void {
    const copy = clone(message, transferables);
    microtask(() => this.other.receive(copy));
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
