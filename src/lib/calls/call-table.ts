const FIRST_SLOTS = 8;
/** An empty table keeps this many slots for the next burst. */
const MOST_IDLE_SLOTS = 4096;

export interface Numbered {
  readonly uid: number;
}

/**
 * Open calls by uid. A Map allocates a new table every few calls as entries come and go, which costs as much as the rest
 * of a call. Uids count up, so a ring of slots holds the recent ones, and only an old call whose slot is taken needs a Map.
 */
export class CallTable<Call extends Numbered> {
  size = 0;
  #slots = emptySlots<Call>(FIRST_SLOTS);
  readonly #overflow = new Map<number, Call>();

  get(uid: number): Call | undefined {
    const call = this.#slots[uid & (this.#slots.length - 1)];
    return call?.uid === uid ? call : this.#overflow.get(uid);
  }

  add(call: Call): void {
    if (++this.size > this.#slots.length) {
      const recent = this.#slots;
      this.#slots = emptySlots(recent.length * 4);
      for (const moved of recent) if (moved) this.#place(moved);
    }
    this.#place(call);
  }

  /** Returns false if the call was not here. */
  delete(call: Call): boolean {
    const slot = call.uid & (this.#slots.length - 1);
    if (this.#slots[slot] === call) this.#slots[slot] = undefined;
    else if (!this.#overflow.delete(call.uid)) return false;
    if (--this.size === 0 && this.#slots.length > MOST_IDLE_SLOTS) this.#slots = emptySlots(FIRST_SLOTS);
    return true;
  }

  /** A copy, in the order of the uids. */
  values(): Call[] {
    const calls = [...this.#overflow.values(), ...this.#slots.filter((call) => call !== undefined)];
    return calls.toSorted((a, b) => a.uid - b.uid);
  }

  #place(call: Call): void {
    const slot = call.uid & (this.#slots.length - 1);
    const older = this.#slots[slot];
    if (older) this.#overflow.set(older.uid, older);
    this.#slots[slot] = call;
  }
}

function emptySlots<Call>(length: number): (Call | undefined)[] {
  // oxlint-disable-next-line unicorn/no-new-array
  return new Array<Call | undefined>(length).fill(undefined);
}
