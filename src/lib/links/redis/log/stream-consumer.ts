import {clock} from "../../../platform/clock.ts";
import {randomToken} from "../../../platform/random.ts";
import {Timer} from "../../../platform/timer.ts";
import {messageOf} from "../../../protocol/errors.ts";
import {withinTime} from "../../../transport/brokers/health.ts";
import {type LogConsumeOptions, type LogConsumer, trimmedUnread} from "../../../transport/brokers/log.ts";
import {Backoff} from "../../../transport/bytes/backoff.ts";
import {Acknowledgements} from "./acknowledgements.ts";
import {entriesIn, type Entry, toRecords} from "./entries.ts";
import {type Command, isRefusal, CommandQueue, type CommandQueueSettings} from "./command-queue.ts";
import {JOIN, LEAVE, RENEW, TAKE} from "./scripts.ts";

/** How long an idle consumer goes without looking for abandoned entries. */
const LONGEST_BLOCK_MS = 1000;
/** The same for one that is working through a backlog. */
const LONGEST_RUSH_MS = 100;
const LONGEST_LEAVING_MS = 2000;

export interface StreamSettings extends CommandQueueSettings {
  readonly claimMs: number;
  readonly ordered: boolean;
  /** What keeps a group from reading, by its stream and name, until that group reads again. */
  readonly failures: Map<string, unknown>;
}

/**
 * One member of a stream's group. It takes entries on the log's connection, and waits for more on one of its own.
 * The wait is an XREAD, which claims nothing, so hanging up in the middle of it leaves no entry stranded.
 */
export class StreamConsumer implements LogConsumer {
  readonly ready: Promise<void>;
  readonly ended: Promise<void>;
  readonly #name = randomToken();
  readonly #stream: string;
  readonly #options: LogConsumeOptions;
  readonly #settings: StreamSettings;
  readonly #commands: CommandQueue;
  readonly #blocking: CommandQueue;
  readonly #acks: Acknowledgements;
  readonly #backoff: Backoff;
  #closing = false;
  /** Ends what the consumer is waiting for: a reply, a pause or a batch. */
  #interrupt: ((reason: Error) => void) | undefined;
  #resume: (() => void) | undefined;

  constructor(commands: CommandQueue, stream: string, options: LogConsumeOptions, settings: StreamSettings) {
    this.#commands = commands;
    this.#stream = stream;
    this.#options = options;
    this.#settings = settings;
    this.#blocking = new CommandQueue(settings);
    this.#acks = new Acknowledgements(commands, stream, options.group);
    this.#backoff = new Backoff(settings.reconnect, () => this.#resume?.());
    this.ready = this.#join();
    this.ended = this.ready.then(
      () => this.#run(),
      () => {},
    );
  }

  close(): Promise<void> {
    this.#closing = true;
    this.#interrupt?.(closingError());
    this.#backoff.stop();
    this.#blocking.close();
    return this.ended;
  }

  async #join(): Promise<void> {
    for (;;) {
      try {
        return await this.#unlessClosed(() => this.#createGroup(this.#options.from === "latest" ? "$" : "0"));
      } catch (error) {
        this.#noteFailure(error);
        if (this.#closing || isRefusal(error)) throw error;
        await this.#recover(error);
      }
    }
  }

  async #createGroup(start: string): Promise<void> {
    await this.#script(JOIN, [start]);
    this.#settings.failures.delete(this.#key);
  }

  get #key(): string {
    return `${this.#stream} ${this.#options.group}`;
  }

  #noteFailure(error: unknown): void {
    if (isRefusal(error)) this.#settings.failures.set(this.#key, error);
  }

  async #run(): Promise<void> {
    let groupIsLost = false;
    while (!this.#closing) {
      try {
        // Redis has lost its data, so whatever the stream holds now is new to the group.
        if (groupIsLost) await this.#unlessClosed(() => this.#createGroup("0"));
        groupIsLost = false;
        await this.#step();
      } catch (error) {
        this.#noteFailure(error);
        groupIsLost ||= /NOGROUP|no such key/.test(messageOf(error));
        await this.#recover(error);
      }
    }
    this.#settings.failures.delete(this.#key);
    await withinTime(this.#leave(), LONGEST_LEAVING_MS).catch(this.#options.onError);
  }

  async #step(): Promise<void> {
    const {claimMs, ordered, timeoutMs} = this.#settings;
    const [, taken] = await this.#unlessClosed(() =>
      Promise.all([this.#acks.flush(), this.#script(TAKE, [this.#options.batchSize, claimMs, ordered])]),
    );
    this.#backoff.succeeded();
    this.#settings.failures.delete(this.#key);
    if (Array.isArray(taken)) {
      const isBacklog = await this.#deliver(...(taken as [Entry[], number]));
      return isBacklog && !ordered ? this.#rush() : undefined;
    }
    if (/^\d+$/.test(String(taken))) return this.#reportLoss(taken);
    const ms = Math.min(Math.ceil(claimMs / 3), LONGEST_BLOCK_MS);
    await this.#blocking.send(
      ["XREAD", "COUNT", "1", "BLOCK", `${ms}`, "STREAMS", this.#stream, String(taken)],
      ms + timeoutMs,
    );
  }

  /** Reads new entries past the script, through which they take Redis four times as long. */
  async #rush(): Promise<void> {
    const {group, batchSize} = this.#options;
    const read: Command = [
      "XREADGROUP",
      "GROUP",
      group,
      this.#name,
      "COUNT",
      `${batchSize}`,
      "STREAMS",
      this.#stream,
      ">",
    ];
    for (const end = clock.now() + LONGEST_RUSH_MS; clock.now() < end;) {
      const [, trimmed, reply] = await this.#unlessClosed(() =>
        Promise.all([this.#acks.flush(), this.#script(TAKE, [0, this.#settings.claimMs]), this.#commands.send(read)]),
      );
      this.#reportLoss(trimmed);
      if (!(await this.#deliver(entriesIn(reply), 0))) return;
    }
  }

  #reportLoss(trimmed: unknown): void {
    if (Number(trimmed) > 0) this.#options.onLoss?.(trimmedUnread(Number(trimmed), this.#stream));
  }

  /** Resolves with whether the batch was full, and has been acknowledged whole. */
  async #deliver(entries: Entry[], abandoned: number): Promise<boolean> {
    if (this.#closing || entries.length === 0) return false;
    const records = toRecords(entries);
    const ids = records.map(({position}) => position);
    const claim = new AbortController();
    this.#interrupt = (reason) => claim.abort(reason);
    let acked = 0;
    const ack = (count: number): void => {
      if (count <= acked) return;
      this.#acks.add(ids.slice(acked, count));
      acked = count;
    };
    const release = this.#hold(() => ids.slice(acked), claim);
    try {
      await this.#options.onBatch({records, abandoned: Number(abandoned), signal: claim.signal, ack});
    } finally {
      release();
    }
    return acked === this.#options.batchSize;
  }

  /** Renews the claim on a batch until the returned function is called, also while the consumer closes. */
  #hold(unacked: () => string[], claim: AbortController): () => void {
    const {claimMs} = this.#settings;
    let held = true;
    let renewedAt = clock.now();
    const renew = async (): Promise<void> => {
      const startedAt = clock.now();
      let lost: boolean;
      try {
        lost = Number(await withinTime(this.#script(RENEW, unacked()), claimMs / 2)) === 0;
        renewedAt = startedAt;
      } catch {
        lost = clock.now() - renewedAt >= claimMs;
      }
      if (!held) return;
      if (lost) claim.abort(new Error(`The claim was not renewed within ${claimMs}ms. The event is delivered again.`));
      else timer.set(claimMs / 4);
    };
    const timer = new Timer(() => void renew());
    timer.set(claimMs / 4);
    return () => {
      held = false;
      timer.clear();
    };
  }

  async #leave(): Promise<void> {
    await this.#acks.flush();
    if (this.#commands.isUp) await this.#script(LEAVE, [this.#options.batchSize]);
  }

  async #recover(error: unknown): Promise<void> {
    if (this.#closing) return;
    this.#options.onError(error);
    const pause = (): Promise<void> =>
      new Promise((resolve) => {
        this.#resume = resolve;
        this.#backoff.retry();
      });
    await this.#unlessClosed(pause).catch(() => {});
  }

  #unlessClosed<T>(start: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#closing) return reject(closingError());
      this.#interrupt = reject;
      start().then(resolve, reject);
    });
  }

  #script(script: string, args: readonly (string | number | boolean)[]): Promise<unknown> {
    return this.#commands.send([
      "EVAL",
      script,
      "1",
      this.#stream,
      this.#options.group,
      this.#name,
      ...args.map(String),
    ]);
  }
}

function closingError(): Error {
  return new Error("The consumer was closed.");
}
