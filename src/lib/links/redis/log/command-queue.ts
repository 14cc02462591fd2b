import {Timer} from "../../../platform/timer.ts";
import {messageOf} from "../../../protocol/errors.ts";
import {withinTime} from "../../../transport/brokers/health.ts";
import {Backoff} from "../../../transport/bytes/backoff.ts";
import type {Argument, RedisConnection, RedisEvents} from "../connection.ts";

export type Command = readonly [name: string, ...args: Argument[]];

export interface CommandQueueSettings {
  readonly connect: (events: RedisEvents) => RedisConnection;
  readonly reconnect: ConstructorParameters<typeof Backoff>[0];
  readonly timeoutMs: number;
}

interface Request {
  readonly commands: readonly Command[];
  readonly resolve: (replies: unknown[]) => void;
  readonly reject: (error: unknown) => void;
  sent: boolean;
}

/** A connection that is dialled when it is needed. Commands wait for it in order, and none is ever sent twice. */
export class CommandQueue {
  readonly #settings: CommandQueueSettings;
  readonly #backoff: Backoff;
  readonly #requests = new Set<Request>();
  #state: "unused" | "dialling" | "up" | "down" | "closed" = "unused";
  #connection: RedisConnection | undefined;
  #cause: unknown;

  constructor(settings: CommandQueueSettings) {
    this.#settings = settings;
    this.#backoff = new Backoff(settings.reconnect, () => this.#dial());
  }

  async send(command: Command, timeoutMs?: number): Promise<unknown> {
    return (await this.sendAll([command], timeoutMs))[0];
  }

  sendAll(commands: readonly Command[], timeoutMs = this.#settings.timeoutMs): Promise<unknown[]> {
    if (this.#state === "closed") return Promise.reject(closedError());
    const {promise, request} = requestOf(commands);
    const timer = new Timer(() => this.#expire(request, timeoutMs), true);
    timer.set(timeoutMs);
    this.#requests.add(request);
    if (this.#state === "up") this.#write(request);
    else if (this.#state === "unused") this.#dial();
    else if (this.#state === "down") this.#redial();
    return promise.finally(() => {
      timer.clear();
      this.#requests.delete(request);
    });
  }

  /** A slow answer to a probe must not cost other commands their connection, so only the wait for one is cut short. */
  probe(dialMs: number): Promise<unknown> {
    return this.send(["PING"], this.isUp ? undefined : dialMs);
  }

  get isUp(): boolean {
    return this.#state === "up";
  }

  close(): void {
    this.#state = "closed";
    this.#backoff.stop();
    this.#hangUp();
    for (const request of this.#requests) request.reject(closedError());
  }

  #redial(): void {
    this.#state = "dialling";
    this.#backoff.retry();
  }

  #dial(): void {
    if (this.#requests.size === 0) return void (this.#state = "down");
    this.#state = "dialling";
    const lost = (cause: unknown): void => {
      if (this.#connection === connection) this.#lose(cause);
    };
    let connection: RedisConnection | undefined;
    try {
      connection = this.#connection = this.#settings.connect({lost});
    } catch (cause) {
      return this.#lose(cause);
    }
    const dialled = connection;
    withinTime(dialled.ready, this.#settings.timeoutMs).then(() => {
      if (this.#connection !== dialled) return;
      this.#state = "up";
      this.#cause = undefined;
      this.#backoff.succeeded();
      for (const request of this.#requests) if (!request.sent) this.#write(request);
    }, lost);
  }

  #write(request: Request): void {
    const connection = this.#connection as RedisConnection;
    request.sent = true;
    const replies = request.commands.map(async ([name, ...args]) => connection.command(name, args));
    Promise.all(replies).then(request.resolve, (error: unknown) => {
      request.reject(error);
      // After a failover the old primary may keep its connections, while its address leads to the new one.
      if (this.#connection === connection && /\bREADONLY\b/.test(messageOf(error))) this.#lose(error);
    });
  }

  #expire(request: Request, timeoutMs: number): void {
    // Replies come in order, so a connection that owes one is of no use to later commands.
    if (request.sent) return this.#lose(new Error(`Redis did not answer within ${timeoutMs}ms.`));
    this.#requests.delete(request);
    const message = `Redis could not be reached within ${timeoutMs}ms, so nothing was sent. ${messageOf(this.#cause)}`;
    request.reject(new Error(message, {cause: this.#cause}));
  }

  #lose(cause: unknown): void {
    this.#cause = cause;
    this.#hangUp();
    const message = `The connection to Redis was lost, and the command may or may not have run. ${messageOf(cause)}`;
    for (const request of this.#requests) {
      if (!request.sent && !isRefusal(cause)) continue;
      this.#requests.delete(request);
      request.reject(request.sent ? new Error(message, {cause}) : cause);
    }
    if (this.#requests.size > 0) this.#redial();
    else this.#state = "down";
  }

  #hangUp(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    connection?.close();
  }
}

function requestOf(commands: readonly Command[]): {promise: Promise<unknown[]>; request: Request} {
  let request!: Request;
  const promise = new Promise<unknown[]>((resolve, reject) => (request = {commands, resolve, reject, sent: false}));
  return {promise, request};
}

/** Whether Redis has said no in a way that waiting will not change. */
export function isRefusal(error: unknown): boolean {
  return /^(?:WRONGTYPE|WRONGPASS|NOAUTH|NOPERM|MOVED|OOM|ERR unknown command|ERR The user executing the script)/.test(
    messageOf(error),
  );
}

export function closedError(): Error {
  return new Error("The log is closed. Make a new one with redisLog(client).");
}
