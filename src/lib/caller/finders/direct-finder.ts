import {mostKnown} from "../../protocol/limits.ts";
import {type KnownProvider, ProviderFinder} from "./finder.ts";

/**
 * Finds the providers at the other end of a direct link. They announce their coming and going, and the link reports
 * their death, so one answer holds until the session hears otherwise.
 */
export class DirectFinder extends ProviderFinder {
  protected readonly capacity = mostKnown(false);
  protected readonly graceMs = 0;

  beforeCall(): void {
    if (this.isEmpty) this.greetUnlessRetrying();
  }

  onHeard(): void {}

  onCallTimedOut(): void {}

  /** Every provider on the link is known already. */
  seek(_id: number, giveUp: () => void): void {
    giveUp();
  }

  protected usableAfterAnswer(): KnownProvider[] {
    return [...this.known.values()].filter(({draining}) => !draining);
  }
}
