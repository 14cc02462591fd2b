import {RpcError} from "../../index.ts";
import {consoleLogger} from "../../platform/logger.ts";
import {MOST_BYTES_PER_CHAR, toUtf8} from "../../platform/text.ts";
import {inspectValue} from "../../values/inspect.ts";
import {PLAIN_JSON, RICH_JSON} from "../media-type.ts";
import {challengeOf} from "../openapi/security.ts";
import type {GatewayOptions, Settings} from "../options.ts";
import {toRichJson} from "../rich-json.ts";
import {asksForRich} from "../wire.ts";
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
    this.#onError = onError ?? ((error) => consoleLogger.error("[pubsub-rpc] A request to the gateway failed.", error));
  }

  /** A result or a streamed value, as one line. */
  write(value: unknown): string {
    const {resultLimits, errors} = this.settings;
    try {
      inspectValue(value, resultLimits);
    } catch (cause) {
      const isOverLimit = cause instanceof RpcError && cause.code === "LIMIT_EXCEEDED";
      const fault = isOverLimit ? `is over "maxResultBytes" or "maxDepth"` : "holds something that is not data";
      throw new Unwritable(`The action ran, but its result ${fault}.`, {cause});
    }
    const text = this.isRich
      ? toRichJson(
          value,
          errors.map(([errorClass]) => errorClass),
        )
      : toPlainJson(value);
    if (fits(text, resultLimits.maxFrameBytes)) return text;
    throw new Unwritable(`The action ran, but its result is over "maxResultBytes".`);
  }

  result(value: unknown, status: number): Response {
    if (value === undefined) return emptyResponse(status === 200 ? 204 : status);
    return this.#respond(this.write(value), status, {"content-type": this.isRich ? RICH_JSON : PLAIN_JSON});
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
    const queue = new BodyQueue(this.backlog, {onGone: (reason) => reason && this.report(reason)});
    queue.end(`${text}\n`);
    return new Response(queue.body, {status, headers: {...BASE_HEADERS, "content-type": PLAIN_JSON, ...headers}});
  }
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
