import {secretToken} from "../../platform/random.ts";
import {messageOf, RpcError} from "../../protocol/errors.ts";
import {duration} from "../../protocol/limits.ts";
import type {Hub, Peer} from "../../protocol/link.ts";
import {type ByteHubOptions, ConnectionHub} from "../../transport/bytes/connection-hub.ts";
import {Admission, type AdmissionOptions} from "../../transport/web/admission.ts";
import {mediaType, readBody} from "../../transport/web/body.ts";
import {withCors} from "../../transport/web/cors.ts";
import {type NodeHandler, toNodeHandler} from "../../transport/web/node-adapter.ts";
import {fetchRequestReader} from "../../transport/web/request-reader.ts";
import {HubTransport, OutOfTurn} from "./hub-transport.ts";
import {CONNECTION_HEADER, MAX_POST_BYTES, NEW_CONNECTION, OFFSET_HEADER, POST_TYPE, STREAM_TYPE} from "./wire.ts";

const STREAM_HEADERS = {
  "content-type": STREAM_TYPE,
  // Compressing middleware holds events back unless told not to transform, and nginx unless told not to buffer.
  "cache-control": "no-store, no-transform",
  "x-accel-buffering": "no",
};
const USE_A_LINK = "This is a pubsub-rpc hub. Connect to it with httpLink().";

/** The options of `httpHub`. */
export interface HttpHubOptions<Identity = undefined> extends ByteHubOptions, AdmissionOptions<Request, Identity> {
  /** After this long with nothing to send, a comment keeps proxies from closing the stream. 15 s by default; 0 is never. */
  keepAliveMs?: number | undefined;
}

/** A page or process that has connected. `identity` is what `authenticate` returned for it. */
export interface HttpPeer<Identity = undefined> extends Peer {
  readonly identity: Identity;
}

/** A hub to mount in an HTTP server, at any path. Both handlers can be passed on without binding. */
export interface HttpHub<Identity = undefined> extends Hub<HttpPeer<Identity>> {
  /** Answers a request, for Hono and other servers that are built on `Request` and `Response`. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** Answers a request of `node:http`, Express or Fastify. */
  readonly node: NodeHandler;
}

class MountedHub<Identity> extends ConnectionHub<{identity: Identity}> implements HttpHub<Identity> {
  readonly fetch: (request: Request) => Promise<Response>;
  readonly node: NodeHandler;
  readonly #admission: Admission<Request, Identity>;
  readonly #keepAliveMs: number;
  readonly #transports = new Map<string, HubTransport>();

  constructor(options: HttpHubOptions<Identity>) {
    super(options);
    this.#admission = new Admission(options, fetchRequestReader);
    this.#keepAliveMs = duration("keepAliveMs", options.keepAliveMs ?? 15_000);
    this.fetch = withCors(
      this.#admission,
      async (request) => this.#answer(request),
      ({message}) => refusal(403, message),
    );
    this.node = toNodeHandler(this.fetch);
  }

  // The server is the user's to close.
  protected release(): void {}

  #answer(request: Request): Response | Promise<Response> {
    const {method, headers} = request;
    if (method !== "GET" && method !== "POST") return refusal(405, USE_A_LINK, {allow: "GET, POST"});
    const id = headers.get(CONNECTION_HEADER);
    if (method === "POST" && mediaType(headers) !== POST_TYPE) {
      return refusal(415, `A POST must be ${POST_TYPE}. ${USE_A_LINK}`);
    }
    if (method === "POST" && id !== null) return this.#receive(request, id);
    return id === NEW_CONNECTION ? this.#open(request) : refusal(400, USE_A_LINK);
  }

  async #open(request: Request): Promise<Response> {
    let identity: Identity;
    try {
      identity = await this.#admission.identifyPeer(request);
    } catch (error) {
      const isFinal = error instanceof RpcError && error.code === "FORBIDDEN";
      return isFinal ? refusal(401, messageOf(error), {"www-authenticate": "Bearer"}) : refusal(503, messageOf(error));
    }
    if (this.closed) return refusal(503, "The hub was closed.");
    if (request.signal.aborted) return refusal(400, "The request was closed.");

    const id = secretToken();
    const forget = (): void => void this.#transports.delete(id);
    let stream: ReadableStream<Uint8Array> | undefined;
    this.connect(
      (events) => {
        const transport = new HubTransport(events, {id, request, keepAliveMs: this.#keepAliveMs, forget});
        this.#transports.set(id, transport);
        stream = transport.stream;
        return transport;
      },
      {identity},
    );
    return new Response(stream, {headers: STREAM_HEADERS});
  }

  async #receive(request: Request, id: string): Promise<Response> {
    const transport = this.#transports.get(id);
    if (!transport) {
      return refusal(404, "The connection is unknown here. Behind a load balancer, keep each client on one server.");
    }
    try {
      await transport.receive(request.headers.get(OFFSET_HEADER), () => readBody(request, MAX_POST_BYTES));
      return new Response(null, {status: 204});
    } catch (error) {
      return refusal(error instanceof OutOfTurn ? 409 : error instanceof RpcError ? 413 : 400, messageOf(error));
    }
  }
}

function refusal(status: number, message: string, more: Record<string, string> = {}): Response {
  const headers = {"content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff"};
  return new Response(message, {status, headers: {...headers, "cache-control": "no-store", ...more}});
}

/** A hub for `httpLink`s. It listens on nothing itself: mount its `fetch` or `node` in a server. */
export function httpHub<Identity = undefined>(options: HttpHubOptions<Identity> = {}): HttpHub<Identity> {
  return new MountedHub(options);
}
