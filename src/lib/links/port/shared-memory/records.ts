// Plain data as 32-bit words. The low bits of a value's first word give its kind, and the others a number or a length.

const KIND_BITS = 3;
const KIND_MASK = 2 ** KIND_BITS - 1;
const INTEGER = 0; //  the number itself
const CONSTANT = 1; // its place in CONSTANTS
const DOUBLE = 2; //   two words follow
const TEXT = 3; //     a length; two UTF-16 units follow in each word
const LIST = 4; //     a length; the values follow
const RECORD = 5; //   a count; each key and its value follow

const CONSTANTS = [undefined, null, false, true];
/** A packet, a whole frame in it, and that frame's input. The value layer has flattened anything deeper. */
const MOST_DEPTH = 3;
const LONGEST_NAME = 32;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Writes round and round an array whose length is a power of two. */
export class RecordWriter {
  /** Counts on past the array's end. */
  at = 0;
  readonly #words: Int32Array;
  readonly #mask: number;
  #room = 0;

  constructor(words: Int32Array) {
    this.#words = words;
    this.#mask = words.length - 1;
  }

  /** Writes a number and a value. It returns false, and stays where it was, unless they are plain data that fits in `room`. */
  write(label: number, value: unknown, room: number): boolean {
    if (room < 1) return false;
    const {at} = this;
    this.#room = room;
    this.#put(label);
    if (this.#value(value, 0)) return true;
    this.at = at;
    return false;
  }

  #put(word: number): void {
    this.#words[this.at & this.#mask] = word;
    this.at = (this.at + 1) | 0;
    this.#room--;
  }

  #value(value: unknown, depth: number): boolean {
    if (this.#room < 3) return false;
    if (typeof value === "number") this.#number(value);
    else if (typeof value === "string") return this.#text(value);
    else if (typeof value === "object" && value !== null) return depth < MOST_DEPTH && this.#object(value, depth + 1);
    else if (CONSTANTS.includes(value as never)) this.#put((CONSTANTS.indexOf(value as never) << KIND_BITS) | CONSTANT);
    else return false;
    return true;
  }

  #number(value: number): void {
    if (Object.is((value << KIND_BITS) >> KIND_BITS, value)) return this.#put((value << KIND_BITS) | INTEGER);
    double[0] = value;
    this.#put(DOUBLE);
    this.#put(halves[0] as number);
    this.#put(halves[1] as number);
  }

  #text(text: string): boolean {
    const {length} = text;
    if (length / 2 + 1 > this.#room) return false;
    this.#put((length << KIND_BITS) | TEXT);
    for (let index = 0; index < length; index += 2) this.#put(pairAt(text, index));
    return true;
  }

  #object(value: object, depth: number): boolean {
    if (Array.isArray(value)) {
      if (value.length > this.#room) return false;
      this.#put((value.length << KIND_BITS) | LIST);
      for (const item of value) if (!this.#value(item, depth)) return false;
      return true;
    }
    if (Object.getPrototypeOf(value) !== Object.prototype) return false;
    const keys = Object.keys(value);
    this.#put((keys.length << KIND_BITS) | RECORD);
    for (const key of keys)
      if (key === "__proto__" || !this.#text(key) || !this.#value((value as Record<string, unknown>)[key], depth))
        return false;
    return true;
  }
}

/** Reads what a `RecordWriter` has written. */
export class RecordReader {
  at = 0;
  readonly #words: Int32Array;
  readonly #mask: number;
  /** Channels, actions and keys come again and again, and an engine is much quicker with a string that it has seen. */
  readonly #names = Array.from({length: 256}, () => "");

  constructor(words: Int32Array) {
    this.#words = words;
    this.#mask = words.length - 1;
  }

  /** The next record's number. */
  peek(): number {
    return this.#wordAt(0);
  }

  /** The next record's value. */
  read(): unknown {
    this.#take();
    return this.#value();
  }

  #wordAt(offset: number): number {
    return this.#words[(this.at + offset) & this.#mask] as number;
  }

  #take(): number {
    const word = this.#wordAt(0);
    this.at = (this.at + 1) | 0;
    return word;
  }

  #value(): unknown {
    const word = this.#take();
    const size = word >> KIND_BITS;
    switch (word & KIND_MASK) {
      case INTEGER:
        return size;
      case CONSTANT:
        return CONSTANTS[size];
      case DOUBLE:
        halves[0] = this.#take();
        halves[1] = this.#take();
        return double[0];
      case TEXT:
        return this.#text(size);
      case LIST: {
        const list: unknown[] = [];
        while (list.length < size) list.push(this.#value());
        return list;
      }
      default: {
        const record: Record<string, unknown> = {};
        for (let left = size; left > 0; left--) record[this.#value() as string] = this.#value();
        return record;
      }
    }
  }

  #text(length: number): string {
    if (length === 0) return "";
    const count = (length + 1) >> 1;
    const slot = Math.imul(this.#wordAt(0) + 31 * this.#wordAt(count - 1) + length, 0x9e3779b1) >>> 24;
    let text = this.#names[slot] as string;
    if (text.length !== length || !this.#spells(text)) {
      const units: number[] = [];
      for (let index = 0; index < length; index++)
        units.push((this.#wordAt(index >> 1) >>> (16 * (index & 1))) & 0xffff);
      text = String.fromCharCode(...units);
      if (length <= LONGEST_NAME) this.#names[slot] = text;
    }
    this.at = (this.at + count) | 0;
    return text;
  }

  #spells(text: string): boolean {
    for (let index = 0; index < text.length; index += 2)
      if (this.#wordAt(index >> 1) !== pairAt(text, index)) return false;
    return true;
  }
}

function pairAt(text: string, index: number): number {
  return text.charCodeAt(index) | (index + 1 < text.length ? text.charCodeAt(index + 1) << 16 : 0);
}
