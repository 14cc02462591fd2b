import {type NodeRequest, toRequest} from "./node-request.ts";
import {discardBody, hasUnreadBody} from "./unread-body.ts";

export {type NodeRequest, strippedPrefix} from "./node-request.ts";

/** The part of Node's `ServerResponse` that is needed. */
export interface NodeResponse {
  statusCode: number;
  /** `null` while the response waits behind an earlier one on its connection. */
  readonly socket?: object | null;
  readonly destroyed?: boolean;
  readonly writableEnded: boolean;
  on(event: string, listener: () => void): unknown;
  getHeader(name: string): unknown;
  setHeader(name: string, value: string | string[]): unknown;
  flushHeaders?(): unknown;
  write(bytes: Uint8Array): boolean;
  end(): unknown;
  destroy(): unknown;
}

/** A request listener for `node:http`, and a middleware for Express. It never throws. */
export type NodeHandler = (req: NodeRequest, res: NodeResponse) => void;

type Fetch = (request: Request) => Promise<Response>;

/** A `Request` follows the signal that it was given only while something holds on to it. */
const held = new WeakMap<NodeResponse, Request>();

/** Serves a fetch handler to Node. When the client goes, `request.signal` aborts and the response's body is cancelled. */
export function toNodeHandler(fetch: Fetch): NodeHandler {
  return (req, res) => void serve(fetch, req, res).catch(() => res.destroy());
}

async function serve(fetch: Fetch, req: NodeRequest, res: NodeResponse): Promise<void> {
  // The client may have gone while a middleware was at work.
  if (res.destroyed) return;
  const gone = new AbortController();
  const over = whenClosed(req, res).then(() => {
    if (!res.writableEnded) gone.abort(new Error("The client has closed the request."));
  });
  let stopReading = (): void => {};
  const readingStopped = new Promise<void>((resolve) => (stopReading = resolve));
  void over.then(stopReading);

  let request: Request | undefined;
  let response: Response;
  try {
    held.set(res, (request = toRequest(req, gone.signal, readingStopped)));
    response = await fetch(request);
  } catch {
    response = request
      ? new Response("The server failed to answer.", {status: 500})
      : new Response("The request's method, headers or body cannot be read.", {status: 400});
  }

  stopReading();
  await readingStopped;
  const discarded = hasUnreadBody(req) ? discardBody(req, over, () => res.destroy()) : undefined;
  // The response ends only after the body. With its length, a client that stops writing need not wait for that.
  if (discarded && !response.ok) response = await withLength(response);

  const reader = response.body?.getReader();
  void over.then(() => reader?.cancel()).catch(() => {});
  if (gone.signal.aborted) return;
  writeHead(response, res);
  if (reader && req.method !== "HEAD") await writeBody(reader, res, over);
  else if (discarded) res.flushHeaders?.();
  if (discarded) await discarded;
  res.end();
}

/** For each connection, what to call when it closes. */
const pipelined = new WeakMap<object, Set<() => void>>();

function whenClosed({socket}: NodeRequest, res: NodeResponse): Promise<void> {
  return new Promise((resolve) => {
    res.on("error", () => res.destroy());
    res.on("close", resolve);
    if (res.socket !== null || !socket || !("on" in socket)) return;
    // Node never closes a response that still waited for its turn when the connection went.
    const waiting = pipelined.get(socket) ?? new Set();
    if (!pipelined.has(socket))
      (socket as Pick<NodeRequest, "on">).on("close", () => waiting.forEach((close) => close()));
    pipelined.set(socket, waiting.add(resolve));
    res.on("close", () => waiting.delete(resolve));
  });
}

async function withLength(response: Response): Promise<Response> {
  if (!response.body) return response;
  const bytes = await response.arrayBuffer();
  const whole = new Response(bytes, response);
  whole.headers.set("content-length", String(bytes.byteLength));
  return whole;
}

function writeHead({status, headers}: Response, res: NodeResponse): void {
  res.statusCode = status;
  headers.forEach((value, name) => {
    const earlier = name === "vary" || name === "set-cookie" ? res.getHeader(name) : undefined;
    res.setHeader(name, earlier === undefined ? value : [earlier, value].flat().map(String));
  });
  // A stream may stay quiet for long, and its client should know that it has begun.
  if (headers.get("content-type")?.startsWith("text/event-stream")) res.flushHeaders?.();
}

async function writeBody(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  res: NodeResponse,
  over: Promise<void>,
): Promise<void> {
  let isOver = false;
  let wake = (): void => {};
  res.on("drain", () => wake());
  void over.then(() => ((isOver = true), wake()));
  // A body that fails has to free the socket, also of a client that reads nothing and so brings no drain.
  reader.closed.catch(() => res.destroy());
  for (let chunk: Uint8Array | undefined; (chunk = (await reader.read()).value) && !isOver;) {
    if (!res.write(chunk)) await new Promise<void>((resolve) => (wake = resolve));
  }
}
