import {randomId} from "../../../platform/random.ts";
import {RecordReader, RecordWriter} from "./records.ts";

/** A power of two. A small call takes about 24 words. */
const WORDS = 2 ** 16;
/** Copying more than this word by word is slower than the port. */
const MOST_RECORD_WORDS = 1024;

// The header. What each side writes has a cache line of its own. Counts wrap at 32 bits.
const WRITTEN = 0;
const POSTED = 1;
const READ = 32;
const READER = 64;
const HEADER_WORDS = 96;

const [ASLEEP, AWAKE, CLOSED] = [0, 1, 2];

/**
 * The reading end of a ring: a queue in shared memory with one writer and one reader. A record is the count of the packets
 * that the writer had posted on the port before it, and then one packet.
 */
export class RingReader {
  readonly id = randomId();
  readonly buffer: SharedArrayBuffer;
  /** How many of the writer's packets have come over the port. */
  arrived = 0;
  readonly #header: Int32Array;
  readonly #records: RecordReader;

  constructor(words = WORDS) {
    this.buffer = new SharedArrayBuffer(4 * (HEADER_WORDS + words));
    this.#header = new Int32Array(this.buffer, 0, HEADER_WORDS);
    this.#records = new RecordReader(new Int32Array(this.buffer, 4 * HEADER_WORDS));
  }

  /** Whether there is a record whose turn it is. */
  get hasPacket(): boolean {
    const records = this.#records;
    return Atomics.load(this.#header, WRITTEN) !== records.at && ((records.peek() - this.arrived) | 0) <= 0;
  }

  /** Whether a packet is on its way over the port. Nothing later can be read before it. */
  get awaitsPort(): boolean {
    return ((Atomics.load(this.#header, POSTED) - this.arrived) | 0) > 0;
  }

  /** Only after `hasPacket`. */
  read(): unknown {
    const packet = this.#records.read();
    Atomics.store(this.#header, READ, this.#records.at);
    return packet;
  }

  wake(): void {
    Atomics.compareExchange(this.#header, READER, ASLEEP, AWAKE);
  }

  /**
   * Returns false, and stays awake, if a packet has come meanwhile. The reader says that it sleeps and then looks, and the
   * writer writes and then looks, so one of them always sees the other.
   */
  sleep(): boolean {
    Atomics.compareExchange(this.#header, READER, AWAKE, ASLEEP);
    if (!this.hasPacket) return true;
    this.wake();
    return false;
  }

  close(): void {
    Atomics.store(this.#header, READER, CLOSED);
  }
}

/** The writing end of the peer's ring. */
export class RingWriter {
  readonly id: number;
  posted = 0;
  readonly #header: Int32Array;
  readonly #records: RecordWriter;
  readonly #words: number;
  /** Where the reader was when we last looked. */
  #read = 0;

  constructor(buffer: SharedArrayBuffer, id: number) {
    const words = new Int32Array(buffer, 4 * HEADER_WORDS);
    this.id = id;
    this.#header = new Int32Array(buffer, 0, HEADER_WORDS);
    this.#records = new RecordWriter(words);
    this.#words = words.length;
  }

  get isClosed(): boolean {
    return Atomics.load(this.#header, READER) === CLOSED;
  }

  /** Returns true if the reader was asleep. It is then up to the caller to post it something. */
  claimWaking(): boolean {
    const header = this.#header;
    return Atomics.load(header, READER) === ASLEEP && Atomics.compareExchange(header, READER, ASLEEP, AWAKE) === ASLEEP;
  }

  /** Returns false, and has written nothing, if the packet is too large, is not plain data, or finds no room. */
  write(packet: unknown): boolean {
    if (this.#room < MOST_RECORD_WORDS) this.#read = Atomics.load(this.#header, READ);
    if (!this.#records.write(this.posted, packet, Math.min(this.#room, MOST_RECORD_WORDS))) return false;
    Atomics.store(this.#header, WRITTEN, this.#records.at);
    return true;
  }

  /** Counts a packet that is about to be posted, or takes back one that could not be. It returns the count. */
  countPosted(change: 1 | -1): number {
    return Atomics.store(this.#header, POSTED, (this.posted = (this.posted + change) | 0));
  }

  get #room(): number {
    return this.#words - ((this.#records.at - this.#read) | 0);
  }
}
