import {Timer} from "../../platform/timer.ts";
import {RpcError} from "../../protocol/errors.ts";
import type {Frame} from "../../protocol/frames.ts";
import {type Address, Backlog} from "./backlog.ts";
import {BurstMeter} from "./burst-meter.ts";
import type {FrameWriter} from "./frame-writer.ts";
import type {ByteSettings} from "./options.ts";
import {overtakerOf} from "./overtaking.ts";

/** The pipe is given no more than this, since nothing can overtake what it has. */
const FULL_AT_BYTES = 2 ** 20;
/** Calls that are running cannot be slowed, so their results may fill the queue to this many times its limit. */
const RESULTS_FACTOR = 4;
/** A frame this small is never refused: the error that would take its place is hardly smaller. */
const SMALL_BYTES = 4096;
const POLL_MS = 5;
const STALLED_AFTER_SECONDS = 10;

/** A connection, to a peer or to a broker, as its queue sees it. */
export interface QueueHost {
  /** Bytes that were written and have not left yet. */
  pipeBytes(): number;
  newWriter(): FrameWriter;
  /** Sends a frame as if the link were not full. */
  sendNow(channel: string, frame: Frame): void;
  write(bytes: Uint8Array, address: Address): void;
  pressure(full: boolean, overloaded: boolean): void;
  drop(cause: RpcError): void;
}

/**
 * The policy for a full link. Nothing here ever stops reading, so two sides that flood each other both go on.
 *
 * - Past 1 MiB the link is `full`: frames wait here, where control frames can overtake them.
 * - Past `maxQueuedBytes` it is `overloaded`: the core holds new calls, and a peer that reads nothing is dropped.
 * - A frame is refused, which fails its call alone, if its stream has that much waiting or the queue four times that.
 * - After a burst of replies it is both `full` and `overloaded` until the event loop turns, however fast the peer reads.
 */
export class SendQueue {
  /** While this is set, frames have to go through `add`. */
  isFull = false;
  readonly #settings: ByteSettings;
  readonly #host: QueueHost;
  readonly #fullAtBytes: number;
  readonly #poll = new Timer(() => this.check(), true);
  readonly #stallTimer = new Timer(() => this.#checkStall());
  readonly #burst = new BurstMeter(() => this.#report());
  #backlog: Backlog | undefined;
  #lastPipeBytes = 0;
  /** Counted in beats of a timer, so that a stall of our own process is not blamed on the peer. */
  #stalledSeconds = 0;
  #isRefilling = false;
  #stopped = false;

  constructor(settings: ByteSettings, host: QueueHost) {
    this.#settings = settings;
    this.#host = host;
    this.#fullAtBytes = Math.min(FULL_AT_BYTES, settings.maxQueuedBytes / 4);
  }

  /** Throws an `RpcError` if the frame cannot be sent, or cannot wait. */
  add(channel: string, frame: Frame): void {
    const overtaker = overtakerOf(frame);
    if (overtaker !== frame) {
      this.#backlog ??= new Backlog(this.#host.newWriter());
      this.#checkRoom(channel, frame, this.#backlog.bytesOfStream(frame));
      const before = this.#backlog.size;
      this.#backlog.add(channel, frame);
      this.count(frame, this.#backlog.size - before);
      this.#report();
    }
    if (overtaker && !this.#stopped) this.#host.sendNow(channel, overtaker);
  }

  /** Counts an encoded frame towards a burst. Requests are left out, since no peer can make us send them. */
  count(frame: Frame, bytes: number): void {
    if (frame.type !== "request" && !this.#stopped) this.#burst.add(bytes);
  }

  /** To be called when the pipe has been written to, or may have room again. */
  check(): void {
    if (this.#stopped || this.#isRefilling) return;
    const pipeBytes = this.#host.pipeBytes();
    if (!this.isFull && pipeBytes <= this.#fullAtBytes) return;
    if (pipeBytes < this.#lastPipeBytes) this.#stalledSeconds = 0;
    this.#refill(this.#fullAtBytes);
    this.#lastPipeBytes = this.#host.pipeBytes();
    this.isFull = this.#lastPipeBytes > this.#fullAtBytes || this.#backlog !== undefined;
    this.#report();
  }

  /** Gives the pipe all that is waiting, before it is closed. */
  flush(): void {
    this.#refill(Infinity);
  }

  stop(): void {
    this.#stopped = true;
    this.#backlog = undefined;
    this.#burst.stop();
    this.#poll.clear();
    this.#stallTimer.clear();
  }

  get #size(): number {
    return this.#lastPipeBytes + (this.#backlog?.size ?? 0);
  }

  #checkRoom(channel: string, frame: Frame, streamBytes: number): void {
    const {maxQueuedBytes} = this.#settings;
    if (streamBytes > maxQueuedBytes) {
      const message = `The stream is over ${maxQueuedBytes} bytes ahead of its reader. Use an AsyncIterable, which waits, or raise "maxQueuedBytes".`;
      throw new RpcError("LIMIT_EXCEEDED", message);
    }
    if (this.#size <= maxQueuedBytes * RESULTS_FACTOR) return;
    const trial = this.#host.newWriter();
    trial.add(channel, frame);
    if (streamBytes + trial.size <= SMALL_BYTES) return;
    const message = `The link has no room for this value, with over ${maxQueuedBytes * RESULTS_FACTOR} bytes waiting. Make fewer calls at once, or raise "maxQueuedBytes".`;
    throw new RpcError("LIMIT_EXCEEDED", message);
  }

  #refill(upToBytes: number): void {
    this.#isRefilling = true;
    while (this.#backlog && this.#host.pipeBytes() <= upToBytes) {
      const chunk = this.#backlog.take();
      if (this.#backlog.size === 0) this.#backlog = undefined;
      this.#stalledSeconds = 0;
      if (chunk?.bytes.length) this.#host.write(chunk.bytes, chunk.address);
    }
    this.#isRefilling = false;
  }

  #report(): void {
    if (this.#stopped) return;
    const {maxQueuedBytes, maxFrameBytes} = this.#settings;
    // Only small frames get this far: the answers to a peer that keeps asking, and does not read them.
    if (this.#size > maxQueuedBytes * (RESULTS_FACTOR + 1) + maxFrameBytes)
      return this.#drop("asks faster than it reads");
    const overloaded = this.#size > maxQueuedBytes;
    keepSet(this.#poll, this.isFull, POLL_MS);
    keepSet(this.#stallTimer, overloaded, 1000);
    const {isPaused} = this.#burst;
    this.#host.pressure(this.isFull || isPaused, overloaded || isPaused);
  }

  #checkStall(): void {
    if (++this.#stalledSeconds > STALLED_AFTER_SECONDS) this.#drop(`has read nothing for ${STALLED_AFTER_SECONDS}s`);
    else this.check();
  }

  #drop(offence: string): void {
    const message = `The peer reads too slowly, and was dropped: it ${offence}, with over ${this.#settings.maxQueuedBytes} bytes ("maxQueuedBytes") waiting for it.`;
    this.#host.drop(new RpcError("LIMIT_EXCEEDED", message));
  }
}

function keepSet(timer: Timer, isWanted: boolean, ms: number): void {
  if (!isWanted) timer.clear();
  else if (!timer.isSet) timer.set(ms);
}
