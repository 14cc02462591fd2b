import {RpcError} from "../../index.ts";
import {textDecoder} from "../../platform/text.ts";
import {messageOf} from "../../protocol/errors.ts";
import type {Limits} from "../../protocol/limits.ts";
import {type CredentialOptions, readHeaders, readUrl} from "../../transport/web/requests.ts";
import {readTypes, type ValueTypes} from "../../values/listed-types.ts";
import type {ErrorClasses} from "../../values/serialization.ts";
import {fromLabel} from "../download.ts";
import {flatten, type ValueRules, whenRead} from "../gateway-values.ts";
import {PLAIN_JSON, readMediaType} from "../media-type.ts";
import {readLimits} from "../options.ts";
import {fromRichJson, needsTokens, toRichJson} from "../rich-json.ts";
import {RICH_HEADER, VALUES_HEADER} from "../wire.ts";
import type {Exchange, RequestOptions} from "./exchange.ts";
import {toRemoteError} from "./remote-failure.ts";

const UNREADABLE = "The gateway's answer cannot be read. Has a proxy changed it?";

/** How a discovered client reaches its gateway. */
export interface RemoteOptions extends CredentialOptions {
  /** Replaces the global `fetch`. A gateway's own `fetch` fits. */
  fetch?: ((request: Request) => Promise<Response>) | undefined;
  /** Error classes that arrive as instances of themselves. They are matched by name. */
  errors?: ErrorClasses | undefined;
  /** The `types` that the service lists. */
  types?: ValueTypes | undefined;
  /** The size of the largest result or streamed value. The default is 16 MiB. */
  maxResultBytes?: number | undefined;
  /** How deeply a result may nest. The default is 256. */
  maxDepth?: number | undefined;
  /** Twice the number of objects and arrays that a result may hold. The default is 1,000,000. */
  maxValues?: number | undefined;
}

/** A gateway, as a client sees it. Nothing that it answers is trusted. */
export class Remote {
  readonly limits: Limits;
  /** Whether the gateway's description lists the "values" ability. */
  takesValues = false;
  readonly #root: URL;
  readonly #options: RemoteOptions;
  readonly #rules: ValueRules;

  constructor(url: string | URL, options: RemoteOptions) {
    this.limits = readLimits("maxResultBytes", options.maxResultBytes, options.maxDepth, options.maxValues);
    this.#root = readUrl(url);
    if (!this.#root.pathname.endsWith("/")) this.#root.pathname += "/";
    this.#options = options;
    this.#rules = {errors: options.errors ?? [], types: readTypes(options.types)};
  }

  async describe(exchange: Exchange): Promise<string> {
    return this.text(exchange, await this.#send(exchange, this.#root, {method: "GET"}, {}));
  }

  /** Starts a call. A response that is not a success is thrown as its failure. */
  async post(exchange: Exchange, name: string, input: unknown, {headers}: RequestOptions): Promise<Response> {
    const url = new URL(this.#root);
    url.pathname += encodeURIComponent(name);
    const body = await exchange.wait(() => this.#write(exchange, input));
    const added = {...VALUES_HEADER, ...headers, ...RICH_HEADER, "content-type": PLAIN_JSON};
    return this.#send(exchange, url, {method: "POST", body}, added);
  }

  /** The text of a body, piece by piece. */
  async *pieces(exchange: Exchange, response: Response): AsyncGenerator<string, void> {
    const decoder = textDecoder();
    for await (const chunk of chunksOf(exchange, response)) yield decoder.decode(chunk, {stream: true});
  }

  /** The Blob or File that a body is. */
  async download(exchange: Exchange, response: Response, label: string): Promise<Blob> {
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    for await (const chunk of chunksOf(exchange, response)) {
      size += chunk.length;
      if (size > this.limits.maxFrameBytes) throw this.overLimit(exchange);
      chunks.push(chunk);
    }
    try {
      return fromLabel(label, new Blob(chunks));
    } catch (cause) {
      throw exchange.error("UNSERIALIZABLE", UNREADABLE, cause);
    }
  }

  async text(exchange: Exchange, response: Response): Promise<string> {
    let text = "";
    for await (const piece of this.pieces(exchange, response)) {
      text += piece;
      if (text.length > this.limits.maxFrameBytes) throw this.overLimit(exchange);
    }
    return text;
  }

  /** Keeps a page that something else served, with a status of 200, from being taken for a result. */
  checkType(exchange: Exchange, response: Response, expected: string): void {
    const {essence, isRich} = readMediaType(response.headers.get("content-type"));
    if (essence === expected && isRich) return;
    const message = `The answer is ${JSON.stringify(essence)}, and not ${expected} in the rich codec. Has the service changed, or a proxy answered?`;
    throw exchange.error("INCOMPATIBLE", message);
  }

  value(exchange: Exchange, text: string): unknown {
    try {
      const read = fromRichJson(text, this.#rules, this.limits);
      if (read) return read.value;
    } catch (cause) {
      if (cause instanceof RpcError && cause.code === "LIMIT_EXCEEDED") throw this.overLimit(exchange);
      throw ofCall(exchange, cause);
    }
    throw exchange.error("UNSERIALIZABLE", UNREADABLE);
  }

  failure(exchange: Exchange, text: string, status: number): Error {
    return toRemoteError(text, status, exchange, this.#rules.errors);
  }

  /** Tokens are used only where they are needed, since a replica of the first release may be the one to answer. */
  async #write(exchange: Exchange, input: unknown): Promise<string> {
    try {
      const flat = flatten(input, "input", this.#rules);
      return await whenRead(toRichJson(flat, this.#rules, this.takesValues && needsTokens(flat)));
    } catch (cause) {
      throw ofCall(exchange, cause);
    }
  }

  async #send(exchange: Exchange, url: URL, init: RequestInit, added: Record<string, string>): Promise<Response> {
    const {credentials = "same-origin", fetch: send = fetch} = this.#options;
    const headers = await exchange.wait(() => readHeaders(this.#options));
    for (const [name, value] of Object.entries(added)) headers.set(name, value);
    // A redirect would take the headers, and any secret in them, wherever the server likes.
    const request = new Request(url, {...init, headers, credentials, redirect: "manual", signal: exchange.signal});
    exchange.request = request;
    const response = await exchange.onNetwork(async () => {
      exchange.sent = true;
      return send(request);
    });
    if (response.ok) return response;
    throw this.failure(exchange, await this.text(exchange, response), response.status);
  }

  overLimit(exchange: Exchange): RpcError {
    const {maxFrameBytes, maxDepth} = this.limits;
    const message = `An answer is over ${maxFrameBytes} bytes or ${maxDepth} levels, or has too many objects. Raise "maxResultBytes", "maxDepth" or "maxValues".`;
    return exchange.error("LIMIT_EXCEEDED", message);
  }
}

async function* chunksOf(exchange: Exchange, {body}: Response): AsyncGenerator<Uint8Array<ArrayBuffer>, void> {
  if (!body) return;
  const reader = body.getReader();
  const cancel = (): void => void reader.cancel().catch(() => {});
  exchange.signal.addEventListener("abort", cancel);
  for (;;) {
    const {done, value} = await exchange.onNetwork(() => reader.read());
    exchange.signal.throwIfAborted();
    if (done) return;
    yield value;
  }
}

/** An error of the values layer, with the call that it belongs to. */
function ofCall(exchange: Exchange, cause: unknown): RpcError {
  return exchange.error(cause instanceof RpcError ? cause.code : "UNSERIALIZABLE", messageOf(cause), cause);
}
