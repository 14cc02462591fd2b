import {ensure} from "../platform/maps.ts";
import {randomIdFor} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";

/** AsyncIterable sources wait while a link is `full`, and new calls while it is `overloaded`. */
type Pressure = "full" | "overloaded";

const lines = {full: new WeakMap<Link, WaitingLine>(), overloaded: new WeakMap<Link, WaitingLine>()};

/** Work that waits for room on a link. All its channels share the line, so that none can starve another. */
export class WaitingLine {
  readonly #link: Link;
  readonly #pressure: Pressure;
  readonly #waiting = new Set<() => void>();
  #unlisten: (() => void) | undefined;
  #isMoving = false;

  static of(link: Link, pressure: Pressure): WaitingLine {
    return ensure(lines[pressure], link, () => new WaitingLine(link, pressure));
  }

  private constructor(link: Link, pressure: Pressure) {
    this.#link = link;
    this.#pressure = pressure;
  }

  /** Runs `work`, which must not throw, when its turn has come and the link has room or has gone. */
  join(work: () => void): void {
    this.#waiting.add(work);
    this.#unlisten ??= this.#link.listen({
      channel: "",
      id: randomIdFor("caller"),
      role: "caller",
      sendsOnly: true,
      onFrame() {},
      onSendFailure() {},
      onState: () => void this.#move(),
      onDrain: () => void this.#move(),
    });
    void this.#move();
  }

  leave(work: () => void): void {
    if (this.#waiting.delete(work)) void this.#move();
  }

  async #move(): Promise<void> {
    if (this.#isMoving) return;
    this.#isMoving = true;
    await Promise.resolve();
    for (const work of this.#waiting) {
      if (this.#link[this.#pressure] && this.#link.state.status === "up") break;
      this.#waiting.delete(work);
      work();
      // Lets an async handler or source that has its value at hand send it, before the room is given to the next.
      await Promise.resolve();
    }
    this.#isMoving = false;
    if (this.#waiting.size > 0) return;
    this.#unlisten?.();
    this.#unlisten = undefined;
  }
}
