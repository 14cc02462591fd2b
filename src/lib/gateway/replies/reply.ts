import {RpcError} from "../../index.ts";
import {consoleLogger} from "../../platform/logger.ts";
import {MOST_BYTES_PER_CHAR, toUtf8} from "../../platform/text.ts";
import {isBlob} from "../../values/platform-objects.ts";
import {DOWNLOAD_HEADER, downloadHeaders, labelOf} from "../download.ts";
import {bytesOf} from "../../values/blob-bytes.ts";
import {flatten, type PendingText, whenRead} from "../gateway-values.ts";
import {PLAIN_JSON, RICH_JSON} from "../media-type.ts";
import {challengeOf} from "../openapi/security.ts";
import type {GatewayOptions, Settings} from "../options.ts";
import {toRichJson} from "../rich-json.ts";
import {acceptsValues, asksForRich} from "../wire.ts";
import type {Backlog} from "./backlog.ts";
import {BodyQueue, PIECE_BYTES} from "./body-queue.ts";
import {type Failure, maskedFailure, Refusal, shownFailure, type Site, Unwritable} from "./failures.ts";
import {toPlainJson} from "./plain-json.ts";

/** Answers hold users' text, which no browser may take for a page or a script. */
export const BASE_HEADERS = {"x-content-type-options": "nosniff", "cache-control": "no-store"};

/** A failure of this size is sent whatever `maxResultBytes` is, so that the gateway can always say what went wrong. */
const SHORT_FAILURE_BYTES = 512;

export function jsonResponse(text: string, status = 200, headers: Record<string, string> = {}): Response {
  return new Response(`${text}\n`, {status, headers: {...BASE_HEADERS, "content-type": PLAIN_JSON, ...headers}});
}

export function emptyResponse(status: number): Response {
  return new Response(null, {status, headers: BASE_HEADERS});
}

/** Writes the values and failures for one request, in the format that it asked for. */
export class Reply implements Site {
  readonly channel: string;
  /** The action that the request calls, once that is known. */
  method: string | undefined = undefined;
  readonly request: Request;
  readonly settings: Settings;
  readonly backlog: Backlog;
  readonly isRich: boolean;
  readonly #acceptsValues: boolean;
  readonly #onError: NonNullable<GatewayOptions["onError"]>;

  constructor(
    request: Request,
    channel: string,
    settings: Settings,
    backlog: Backlog,
    onError: GatewayOptions["onError"],
  ) {
    this.request = request;
    this.channel = channel;
    this.settings = settings;
    this.backlog = backlog;
    this.isRich = asksForRich(request);
    this.#acceptsValues = acceptsValues(request);
    this.#onError = onError ?? ((error) => consoleLogger.error("[pubsub-rpc] A request to the gateway failed.", error));
  }

  /** A result or a streamed value, as one line. */
  write(value: unknown): string | PendingText {
    const {resultLimits: limits, values: rules, errors} = this.settings;
    const checked = (text: string): string => {
      if (fits(text, limits.maxFrameBytes)) return text;
      throw overLimit();
    };
    try {
      const text = this.isRich
        ? toRichJson(flatten(value, "result", rules, limits), rules, this.#acceptsValues)
        : toPlainJson(value, rules, limits, (error) => shownFailure(error, this, errors));
      if (typeof text === "string") return checked(text);
      return {bytes: text.bytes, read: () => text.read().then(checked, throwUnwritable)};
    } catch (cause) {
      return throwUnwritable(cause);
    }
  }

  async result(value: unknown, status: number): Promise<Response> {
    if (value === undefined) return emptyResponse(status === 200 ? 204 : status);
    if (isBlob(value)) {
      if (!this.isRich) return this.#download(value, status, {});
      const label = this.#acceptsValues && labelOf(value);
      if (label) return this.#download(value, status, {[DOWNLOAD_HEADER]: label});
    }
    const text = await whenRead(this.write(value));
    return this.#respond(text, status, {"content-type": this.isRich ? RICH_JSON : PLAIN_JSON});
  }

  /** What the client may know of an error. One that it may not is reported instead. */
  explain(error: unknown): Failure {
    const shown = shownFailure(error, this, this.settings.errors);
    if (!shown) this.report(error);
    const failure = shown ?? maskedFailure(error, this);
    const maxBytes = Math.max(this.settings.resultLimits.maxFrameBytes, SHORT_FAILURE_BYTES);
    if (fits(JSON.stringify({error: failure}), maxBytes)) return failure;
    if (shown) this.report(error);
    return shortened(failure);
  }

  failure(error: unknown): Response {
    const failure = this.explain(error);
    const challenge = failure.status === 401 && {"www-authenticate": challengeOf(this.settings.securityScheme)};
    const headers = {...challenge, ...(error instanceof Refusal && error.headers)};
    return this.#respond(JSON.stringify({error: failure}), failure.status, headers);
  }

  report(error: unknown): void {
    // What follows from a client's leaving is no fault.
    if (this.request.signal.aborted) return;
    // A hook that throws or rejects has nowhere to be reported.
    new Promise((resolve) => resolve(this.#onError(error, this.request))).catch(() => {});
  }

  /** A long answer waits in the backlog, since its reader can stall as a stream's can. */
  #respond(text: string, status: number, headers: Record<string, string>): Response {
    if (fits(text, PIECE_BYTES) || this.request.method === "HEAD") return jsonResponse(text, status, headers);
    return new Response(this.#queued(toUtf8(`${text}\n`)), {
      status,
      headers: {...BASE_HEADERS, "content-type": PLAIN_JSON, ...headers},
    });
  }

  /** The Blob is read first, so that one which cannot be is a failure and not half a file. */
  async #download(blob: Blob, status: number, headers: Record<string, string>): Promise<Response> {
    if (blob.size > this.settings.resultLimits.maxFrameBytes) throw overLimit();
    const init = {status, headers: {...BASE_HEADERS, ...downloadHeaders(blob), ...headers}};
    if (blob.size === 0 || this.request.method === "HEAD") return new Response(null, init);
    return new Response(this.#queued(await bytesOf(blob).catch(throwUnwritable)), init);
  }

  #queued(bytes: Uint8Array): ReadableStream<Uint8Array> {
    const queue = new BodyQueue(this.backlog, {onGone: (reason) => reason && this.report(reason)});
    queue.endWith(bytes);
    return queue.body;
  }
}

function overLimit(): Unwritable {
  return new Unwritable(`The action ran, but its result is over "maxResultBytes".`);
}

/** The values layer's own words name a path and a type. Those of a getter or an `encode` that threw stay private. */
function throwUnwritable(cause: unknown): never {
  if (cause instanceof Unwritable) throw cause;
  if (cause instanceof RpcError && cause.code === "LIMIT_EXCEEDED")
    throw new Unwritable(`The action ran, but its result is over "maxResultBytes" or "maxDepth".`, {cause});
  const isOurs = cause instanceof RpcError && cause.cause === undefined && cause.channel === undefined;
  const reason = isOurs ? `: ${cause.message}` : ".";
  throw new Unwritable(`The action ran, but its result cannot be sent${reason}`, {cause});
}

/** Whether a text is at most this long in UTF-8. Most are decided by their length alone. */
function fits(text: string, maxBytes: number): boolean {
  if (text.length > maxBytes) return false;
  return text.length * MOST_BYTES_PER_CHAR <= maxBytes || toUtf8(text).length <= maxBytes;
}

/** Keeps what a program tells failures apart by. */
function shortened({status, code, name, sent}: Failure): Failure {
  const isWord = (text: string): boolean => /^[\w.-]{1,100}$/.test(text);
  return {
    status,
    code: isWord(code) ? code : "FAILED",
    message: `The description of this failure is over "maxResultBytes", and was left out.`,
    ...(name !== undefined && isWord(name) && {name}),
    ...(sent === false && {sent}),
  };
}
