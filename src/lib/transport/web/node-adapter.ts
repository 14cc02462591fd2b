import {type NodeRequest, toRequest} from "./node-request.ts";

export {type NodeRequest, strippedPrefix} from "./node-request.ts";

/** The part of Node's `ServerResponse` that is needed. */
export interface NodeResponse {
  statusCode: number;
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
  const over = new Promise<void>((resolve) => {
    res.on("error", () => res.destroy());
    res.on("close", () => {
      if (!res.writableEnded) gone.abort(new Error("The client has closed the request."));
      resolve();
    });
  });

  let request: Request | undefined;
  let response: Response;
  try {
    held.set(res, (request = toRequest(req, gone.signal, over)));
    response = await fetch(request);
  } catch {
    response = request
      ? new Response("The server failed to answer.", {status: 500})
      : new Response("The request's method, headers or body cannot be read.", {status: 400});
  }

  const reader = response.body?.getReader();
  void over.then(() => reader?.cancel()).catch(() => {});
  if (gone.signal.aborted) return;
  writeHead(response, res);
  if (reader && req.method !== "HEAD") await writeBody(reader, res, over);
  res.end();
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
