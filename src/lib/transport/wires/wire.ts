import {fromBase64, toBase64} from "../../platform/base64.ts";
import {randomId} from "../../platform/random.ts";
import {microtask} from "../../platform/scheduling.ts";
import {decodeText} from "../../platform/text.ts";
import {isThenable} from "../../platform/thenable.ts";
import {count} from "../../protocol/limits.ts";
import {tagOf} from "../../values/platform-objects.ts";

/** What a wire's messages are, for each value of `carries`. */
export interface WireMessages {
  text: string;
  // A `Uint8Array<ArrayBuffer>`, which TypeScript before 5.7 cannot spell.
  bytes: ReturnType<Uint8Array["slice"]>;
  clone: unknown;
}

/** How a transport reports to the library. Both do nothing once that connection has ended. */
export interface WireEvents {
  /** Takes a message that has arrived. Other people's messages are ignored. */
  readonly receive: (message: unknown) => void;
  /** The connection has ended, or may have lost a message. */
  readonly close: (cause?: unknown) => void;
}

/** One connection of a user's transport. */
export interface Wire<Message = string> {
  /** Sends one message, in order. If it throws or rejects, the connection has ended. */
  send(message: Message): unknown;
  /** Lets go of the connection, and removes its listeners. It is called once, whichever side has ended it. */
  close?(): unknown;
}

/** Makes a connection, or wraps one that exists. */
export type OpenWire<Message = string> = (events: WireEvents) => Wire<Message> | PromiseLike<Wire<Message>>;

/** The options that say what a transport can carry. */
export interface WireOptions<Carries extends keyof WireMessages = keyof WireMessages> {
  /** `"text"` by default. With `"bytes"` a message is a `Uint8Array`, and with `"clone"` an array that holds one. */
  carries?: Carries | undefined;
  /** The size of the largest message. Larger frames are split. The default is 256,000, which socket.io and WebRTC take. */
  maxMessageBytes?: number | undefined;
}

/** What each message begins with. As text it reads "PSRP". */
const MARK = [0x3d, 0x24, 0x4f];
const TEXT_MARK = "PSRP";
const HEADER_BYTES = 16;
/** Room for what a transport wraps a message in. */
const ENVELOPE_BYTES = 64;

/** One message of ours on a wire. After the mark come `kind` in one byte, and the numbers in four each. */
export interface Chunk {
  readonly kind: number;
  readonly from: number;
  readonly to: number;
  readonly seq: number;
  readonly body?: Uint8Array;
}

export interface WireFormat {
  readonly carries: keyof WireMessages;
  readonly maxBodyBytes: number;
}

export function readWireOptions({carries = "text", maxMessageBytes = 256_000}: WireOptions): WireFormat {
  if (!["text", "bytes", "clone"].includes(carries))
    throw new RangeError(`"carries" must be "text", "bytes" or "clone". It is ${JSON.stringify(carries)}.`);
  const room = count("maxMessageBytes", maxMessageBytes, Infinity, 256) - ENVELOPE_BYTES;
  return {carries, maxBodyBytes: Math.floor(carries === "text" ? (room * 3) / 4 - 2 : room) - HEADER_BYTES};
}

export interface ChunkEvents {
  readonly opened: () => void;
  readonly chunk: (chunk: Required<Chunk>) => void;
  readonly ended: (cause: unknown) => void;
}

/** Runs a user's function, and moves chunks over the wire that it gives. It reports nothing before its constructor returns. */
export class ChunkWire {
  readonly #format: WireFormat;
  readonly #events: ChunkEvents;
  #wire: Wire<unknown> | undefined;
  /** What has arrived before the wire was given to us. */
  #early: unknown[] | undefined = [];
  #isClosed = false;

  constructor(open: OpenWire<never>, format: WireFormat, events: ChunkEvents) {
    this.#format = format;
    this.#events = events;
    const receive = (message: unknown): void => (this.#early ? void this.#early.push(message) : this.#read(message));
    new Promise<Wire<never>>((resolve) => resolve(open({receive, close: this.#end})))
      .then((wire) => this.#start(wire as Wire<unknown>))
      .catch(this.#end);
  }

  send({kind, from, to, seq, body}: Chunk): void {
    if (this.#isClosed) return;
    const bytes = new Uint8Array(HEADER_BYTES + (body?.length ?? 0));
    const view = new DataView(bytes.buffer);
    bytes.set([...MARK, kind]);
    [from, to, seq].forEach((number, index) => view.setUint32(4 + 4 * index, number));
    if (body) bytes.set(body, HEADER_BYTES);
    const {carries} = this.#format;
    try {
      const sent = this.#wire?.send(
        carries === "text" ? toBase64(bytes) : carries === "bytes" ? bytes : [TEXT_MARK, bytes],
      );
      if (isThenable(sent)) sent.then(undefined, this.#end);
    } catch (cause) {
      this.#end(cause);
    }
  }

  close(): void {
    this.#isClosed = true;
    const wire = this.#wire;
    this.#wire = this.#early = undefined;
    // A connection that is broken has nothing more to let go of.
    new Promise((resolve) => resolve(wire?.close?.())).catch(() => {});
  }

  #start(wire: Wire<unknown>): void {
    if (typeof wire?.send !== "function") throw new TypeError("The function of a link has to return {send, close}.");
    this.#wire = wire;
    if (this.#isClosed) return this.close();
    this.#events.opened();
    // A synchronous wire adds to this list while it is being read.
    for (const message of this.#early ?? []) this.#read(message);
    this.#early = undefined;
  }

  /** `close` is often given as a listener, and so may get an event or a reason. */
  readonly #end = (given?: unknown): void => {
    const detail = typeof given === "string" ? ` (${given})` : "";
    const cause =
      tagOf(given) === "Error" || given instanceof Error ? given : new Error(`The connection has ended${detail}.`);
    // Later, since whoever is sending does not expect the link to close under it.
    microtask(() => this.#isClosed || this.#events.ended(cause));
  };

  #read(message: unknown): void {
    const bytes = this.#isClosed ? undefined : bytesOf(message);
    if (!bytes || bytes.length < HEADER_BYTES || MARK.some((byte, at) => bytes[at] !== byte)) return;
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const [from, to, seq] = [view.getUint32(4), view.getUint32(8), view.getUint32(12)];
    this.#events.chunk({kind: view.getUint8(3), from, to, seq, body: bytes.subarray(HEADER_BYTES)});
  }
}

function bytesOf(message: unknown): Uint8Array | undefined {
  const data: unknown = Array.isArray(message) && message[0] === TEXT_MARK ? message[1] : message;
  if (tagOf(data) === "ArrayBuffer") return new Uint8Array(data as ArrayBuffer);
  const bytes = ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : undefined;
  // MQTT takes text, and delivers it as bytes.
  const isText = bytes?.length && String.fromCharCode(...bytes.subarray(0, TEXT_MARK.length)) === TEXT_MARK;
  try {
    const text = isText ? decodeText(bytes) : data;
    return typeof text === "string" && text.startsWith(TEXT_MARK) ? fromBase64(text) : bytes;
  } catch {
    return undefined;
  }
}

/** Cuts bytes into the bodies of chunks. */
export function cut(bytes: Uint8Array, {maxBodyBytes}: WireFormat): Uint8Array[] {
  const bodies: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += maxBodyBytes) bodies.push(bytes.subarray(at, at + maxBodyBytes));
  return bodies;
}

/** An id for one end of one connection. It fits a chunk's header, and is never 0. */
export function randomWireId(): number {
  return (randomId() % (2 ** 32 - 1)) + 1;
}
