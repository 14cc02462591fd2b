import {host} from "../../platform/globals.ts";
import {textDecoder} from "../../platform/text.ts";
import {messageOf, RpcError} from "../../protocol/errors.ts";
import {mediaType, readBody} from "../../transport/web/body.ts";
import {type CredentialOptions, readHeaders, readUrl} from "../../transport/web/requests.ts";

const LONGEST_REASON_BYTES = 1000;

/** How a link makes its requests. */
export interface RequestOptions extends CredentialOptions {
  /** Replaces the global `fetch`. It has to stream the response and to heed `signal`. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

/** The hub's URL and the way to ask it, with failures put into words. */
export class Endpoint {
  /** The URL without its query, which may hold a secret. */
  readonly name: string;
  readonly #url: string;
  readonly #options: RequestOptions;

  constructor(given: string | URL, options: RequestOptions) {
    const url = readUrl(given);
    const {headers} = options;
    this.name = url.origin + url.pathname;
    this.#url = url.href;
    this.#options = {...options, headers: typeof headers === "function" ? headers : new Headers(headers)};
  }

  headers(): Promise<Headers> {
    return readHeaders(this.#options);
  }

  async ask(init: RequestInit): Promise<Response> {
    const {fetch: send = fetch, credentials = "same-origin"} = this.#options;
    try {
      // A redirect that is followed can turn a POST into a GET, and take the connection's id to another server.
      return await send(this.#url, {...init, credentials, cache: "no-store", redirect: "manual"});
    } catch (cause) {
      // A browser does not tell a refusal by CORS from a server that is down.
      const hint = host<Window>().location ? ' Is it running, and is this page\'s origin among its "origins"?' : "";
      const reason = messageOf((cause instanceof Error && cause.cause) || cause);
      throw new Error(`The hub at ${this.name} cannot be reached: ${reason}.${hint}`, {cause});
    }
  }

  /** The failure that an unwanted answer stands for. Only a refusal to connect is final: a token may just have expired. */
  async failure(response: Response, method: "GET" | "POST"): Promise<Error> {
    const {status, type, headers} = response;
    let reason = "Is an httpHub mounted there?";
    if (type === "opaqueredirect" || (status >= 300 && status < 400)) {
      reason = "A link follows no redirect. Give it the final URL.";
    } else if (mediaType(headers) === "text/plain") {
      const bytes = await readBody(response, LONGEST_REASON_BYTES).catch(() => undefined);
      reason = textDecoder().decode(bytes) || reason;
    } else if (status >= 400 && status !== 404) {
      reason = "Look at what stands in front of the hub.";
    }
    const message = `${this.name} answered a ${method} with ${status || "a redirect"}. ${reason}`;
    const isRefusal = method === "GET" && (status === 401 || status === 403);
    return isRefusal ? new RpcError("FORBIDDEN", message) : new Error(message);
  }
}
