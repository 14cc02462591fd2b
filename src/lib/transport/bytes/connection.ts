import {microtask} from "../../platform/scheduling.ts";
import {Timer} from "../../platform/timer.ts";
import {messageOf, RpcError} from "../../protocol/errors.ts";
import type {Frame} from "../../protocol/frames.ts";
import {FlushTimer} from "./flush-timer.ts";
import {FrameReader} from "./frame-reader.ts";
import {FrameWriter} from "./frame-writer.ts";
import {type ByteSettings, FEWEST_VALUES} from "./options.ts";
import {SendQueue} from "./queue.ts";
import type {Dial, Transport} from "./transport.ts";

const HANDSHAKE_MS = 10_000;
const CLOSE_TIMEOUT_MS = 5000;
/** Room for the frames that greet and that report a failure, however little a peer asks for. */
const SMALLEST_FRAME_LIMIT = 1024;

/**
 * - `dialer` waits for the hub's `open`, which says that it was admitted, and answers with its own.
 * - `hub` speaks first.
 * - `equal`, on a stream that both ends were given, speaks first and waits for the other without end.
 */
export type Side = "dialer" | "hub" | "equal";

/** What a connection reports to its link. After `ended` it reports nothing. */
export interface ConnectionHost {
  opened(): void;
  frame(channel: unknown, frame: unknown): void;
  pressure(full: boolean, overloaded: boolean): void;
  ended(cause: unknown): void;
}

/** One connection from its handshake to its end: it merges writes, bounds the queue, and reads what comes. */
export class Connection {
  readonly #settings: ByteSettings;
  readonly #side: Side;
  readonly #host: ConnectionHost;
  readonly #writer: FrameWriter;
  readonly #reader: FrameReader;
  readonly #transport: Transport;
  readonly #deadline = new Timer(() => this.abort(new Error(`It did not answer within ${HANDSHAKE_MS}ms.`)));
  readonly #queue: SendQueue;
  readonly #flushTimer = new FlushTimer(() => this.#flush());
  #phase: "opening" | "open" | "ended" = "opening";

  constructor(dial: Dial, side: Side, settings: ByteSettings, host: ConnectionHost) {
    this.#settings = settings;
    this.#side = side;
    this.#host = host;
    this.#writer = new FrameWriter(settings);
    this.#reader = new FrameReader(settings, {
      frame: (channel, frame) => this.#phase === "open" && host.frame(channel, frame),
      notice: (notice) => this.#onNotice(notice),
    });
    this.#queue = new SendQueue(settings, {
      pipeBytes: () => this.#transport.queuedBytes,
      newWriter: () => new FrameWriter({...settings, ...this.#writer.limits}),
      sendNow: (channel, frame) => this.#sendNow(channel, frame),
      write: (bytes) => {
        if (this.#writer.size > 0) this.#write();
        this.#write(bytes);
      },
      pressure: (full, overloaded) => host.pressure(full, overloaded),
      drop: (cause) => this.abort(cause),
    });
    this.#transport = dial({
      data: (bytes) => this.#onData(bytes),
      drain: () => this.#queue.check(),
      close: (cause) => this.abort(cause),
    });
    if (side !== "equal") this.#deadline.set(HANDSHAKE_MS);
    if (side !== "dialer") this.#sayOpen();
  }

  get partialBytes(): number {
    return this.#reader.partialBytes;
  }

  get obstacle(): Error | undefined {
    return this.#transport.obstacle;
  }

  send(channel: string, frame: Frame): void {
    if (this.#phase !== "open") return;
    if (this.#queue.isFull) this.#queue.add(channel, frame);
    else this.#sendNow(channel, frame);
  }

  /** Sends what is waiting, tells the peer why, and ends. */
  close(cause: unknown): void {
    if (this.#phase === "ended") return;
    this.#queue.flush();
    const code = cause instanceof RpcError ? cause.code : undefined;
    this.#writer.addNotice({close: messageOf(cause).slice(0, 500), code});
    this.#stop();
    this.#deadline.set(CLOSE_TIMEOUT_MS);
    this.#write();
    this.#transport.end();
    this.#host.ended(cause);
  }

  /** Ends without a word. */
  abort(cause: unknown): void {
    const wasEnded = this.#phase === "ended";
    this.#stop();
    this.#deadline.clear();
    this.#transport.destroy();
    if (!wasEnded) this.#host.ended(cause);
  }

  #stop(): void {
    this.#phase = "ended";
    this.#reader.stop();
    this.#queue.stop();
  }

  #sendNow(channel: string, frame: Frame): void {
    const before = this.#writer.size;
    this.#writer.add(channel, frame);
    const bytes = this.#writer.size - before;
    this.#flushTimer.added(this.#writer.size);
    this.#queue.count(frame, bytes);
  }

  #sayOpen(): void {
    const {maxFrameBytes, maxDepth, maxValues} = this.#settings;
    this.#writer.addNotice({open: {maxFrameBytes, maxDepth, maxValues}});
    this.#write();
  }

  #onData(bytes: Uint8Array): void {
    try {
      this.#reader.push(bytes);
    } catch (cause) {
      this.close(cause);
    }
  }

  #onNotice({open, close, code}: Record<string, unknown>): void {
    if (typeof close === "string") {
      const refusal = code === "FORBIDDEN" || code === "INCOMPATIBLE";
      return this.abort(refusal ? new RpcError(code, close) : new Error(close));
    }
    if (!open || this.#phase !== "opening") return;
    // Keeping to the peer's limits too fails one call here, where breaking them would end the connection.
    const lower = (limit: "maxFrameBytes" | "maxDepth" | "maxValues", least: number): number =>
      Math.min(this.#settings[limit], Math.max(least, Number(Reflect.get(Object(open) as object, limit)) || Infinity));
    this.#writer.limits = {
      maxFrameBytes: lower("maxFrameBytes", SMALLEST_FRAME_LIMIT),
      maxDepth: lower("maxDepth", 1),
      maxValues: lower("maxValues", FEWEST_VALUES),
    };
    this.#phase = "open";
    this.#deadline.clear();
    if (this.#side === "dialer") this.#sayOpen();
    if (this.#phase === "open") this.#host.opened();
  }

  #flush(): void {
    if (this.#writer.size === 0 || this.#phase === "ended") return;
    this.#write();
    this.#queue.check();
  }

  #write(bytes = this.#writer.take()): void {
    try {
      this.#transport.write(bytes);
    } catch (cause) {
      microtask(() => this.abort(cause));
    }
  }
}
