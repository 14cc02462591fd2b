import {RpcError} from "../../index.ts";
import {consoleLogger} from "../../platform/logger.ts";
import {inspectValue} from "../../values/inspect.ts";
import {PLAIN_JSON, RICH_JSON} from "../media-type.ts";
import type {GatewayOptions, Settings} from "../options.ts";
import {toRichJson} from "../rich-json.ts";
import {asksForRich} from "../wire.ts";
import {type Failure, maskedFailure, Refusal, shownFailure, type Site, Unwritable} from "./failures.ts";
import {toPlainJson} from "./plain-json.ts";

/** Answers hold users' text, which no browser may take for a page or a script. */
export const BASE_HEADERS = {"x-content-type-options": "nosniff", "cache-control": "no-store"};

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
  readonly isRich: boolean;
  readonly #onError: NonNullable<GatewayOptions["onError"]>;

  constructor(request: Request, channel: string, settings: Settings, onError: GatewayOptions["onError"]) {
    this.request = request;
    this.channel = channel;
    this.settings = settings;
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
    return this.isRich
      ? toRichJson(
          value,
          errors.map(([errorClass]) => errorClass),
        )
      : toPlainJson(value);
  }

  result(value: unknown, status: number): Response {
    if (value === undefined) return emptyResponse(status === 200 ? 204 : status);
    return jsonResponse(this.write(value), status, {"content-type": this.isRich ? RICH_JSON : PLAIN_JSON});
  }

  /** What the client may know of an error. One that it may not is reported instead. */
  explain(error: unknown): Failure {
    const shown = shownFailure(error, this, this.settings.errors);
    if (!shown) this.report(error);
    return shown ?? maskedFailure(error, this);
  }

  failure(error: unknown): Response {
    const failure = this.explain(error);
    const challenge = failure.status === 401 && {"www-authenticate": "Bearer"};
    const headers = {...challenge, ...(error instanceof Refusal && error.headers)};
    return jsonResponse(JSON.stringify({error: failure}), failure.status, headers);
  }

  report(error: unknown): void {
    // What follows from a client's leaving is no fault.
    if (this.request.signal.aborted) return;
    // A hook that throws or rejects has nowhere to be reported.
    new Promise((resolve) => resolve(this.#onError(error, this.request))).catch(() => {});
  }
}
