import type {Subscriber} from "rxjs";
import type {Member} from "./group-sender.ts";
import type {Delivery} from "./live-service.ts";

interface Recipient {
  readonly order: number;
  readonly subscriber: Subscriber<Delivery>;
  readonly member: Member | undefined;
}

/** The subscriptions to one pattern. */
interface Group {
  readonly all: Set<Recipient>;
  readonly byId: Map<string, Set<Recipient>>;
  hasHadEvent: boolean;
}

/** A publisher's subscriptions. Each is kept once, under its pattern, so that its cost does not grow with the names. */
export class Recipients {
  /** Every pattern that matches an event. No other is kept, whatever a peer asks for. */
  readonly #byPattern = new Map<string, Group>();
  readonly #byName = new Map<string, Group[]>();
  #added = 0;

  constructor(names: Iterable<string>) {
    for (const name of names) {
      const groups = patternsOf(name).map((pattern) => {
        const group = this.#byPattern.get(pattern) ?? {all: new Set(), byId: new Map(), hasHadEvent: false};
        this.#byPattern.set(pattern, group);
        return group;
      });
      this.#byName.set(name, groups);
    }
  }

  /** Keeps the subscriber until it unsubscribes. */
  add(pattern: string, id: string | undefined, subscriber: Subscriber<Delivery>, member?: Member): void {
    const group = this.#byPattern.get(pattern);
    if (!group) return;
    const recipient = {order: this.#added++, subscriber, member};
    group.all.add(recipient);
    if (id !== undefined) group.byId.set(id, (group.byId.get(id) ?? new Set<Recipient>()).add(recipient));
    subscriber.add(() => {
      group.all.delete(recipient);
      if (id === undefined) return;
      const namesakes = group.byId.get(id);
      if (namesakes?.delete(recipient) && namesakes.size === 0) group.byId.delete(id);
    });
  }

  hasHadEvent(pattern: string): boolean {
    return this.#byPattern.get(pattern)?.hasHadEvent === true;
  }

  /** Who gets an event, in the order in which they subscribed. `ids` narrows them. */
  of(name: string, ids: ReadonlySet<string> | undefined): Recipient[] {
    const found: Recipient[] = [];
    for (const group of this.#byName.get(name) ?? []) {
      const {all, byId} = group;
      group.hasHadEvent = true;
      if (!ids) for (const recipient of all) found.push(recipient);
      else for (const id of ids) for (const recipient of byId.get(id) ?? []) found.push(recipient);
    }
    return found.toSorted((a, b) => a.order - b.order);
  }
}

/** The patterns that match a name: `"*"`, each start up to a dot and then `*`, and the name. */
function patternsOf(name: string): string[] {
  return ["*", ...Array.from(name.matchAll(/\./g), ({index}) => `${name.slice(0, index)}.*`), name];
}
