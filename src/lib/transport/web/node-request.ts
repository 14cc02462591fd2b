import {toUtf8} from "../../platform/text.ts";
import {mediaType} from "./body.ts";

/** The part of Node's `IncomingMessage` that is needed, with what frameworks add to it. */
export interface NodeRequest {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly headers: Readonly<Record<string, string | readonly string[] | undefined>>;
  readonly socket?: object | null;
  readonly readableEnded: boolean;
  /** What a body parser made of the body. It counts only if the stream has been read to its end. */
  readonly body?: unknown;
  /** The prefix that Express has taken off `url`. */
  readonly baseUrl?: string;
  /** The `url` before a router took its prefix off. */
  readonly originalUrl?: string;
  on(event: string, listener: (value: unknown) => void): unknown;
  removeAllListeners(event: string): unknown;
  pause(): unknown;
  resume(): unknown;
}

const prefixes = new WeakMap<Request, string>();

/** The prefix, such as "/api", that a Node router took off this request's URL. It is "" if none is known. */
export function strippedPrefix(request: Request): string {
  return prefixes.get(request) ?? "";
}

const reparsed = new WeakSet<Request>();

/** Whether this request's body was written anew from what a body parser made of it, which may have rounded numbers. */
export function wasParsedBefore(request: Request): boolean {
  return reparsed.has(request);
}

/**
 * Throws for what a `Request` cannot stand for, such as the method TRACE. `signal` tells that the client has gone, and
 * `over` that no more of the body is wanted.
 */
export function toRequest(req: NodeRequest, signal: AbortSignal, over: Promise<void>): Request {
  const {method = "GET"} = req;
  const headers = new Headers();
  for (const [name, value = []] of Object.entries(req.headers)) {
    if (name === ":authority") headers.set("host", String(value));
    else if (!name.startsWith(":")) for (const each of [value].flat()) headers.append(name, each);
  }
  const hasBody = method !== "GET" && method !== "HEAD" && headers.get("content-length") !== "0";
  const body = !hasBody ? null : req.readableEnded ? restoreBody(req.body, headers) : streamBody(req, over);
  const init = {method, headers, body, signal, duplex: "half"};
  const request = new Request(originOf(req, headers.get("host")) + targetOf(req.url ?? "/"), init);
  prefixes.set(request, req.baseUrl ?? prefixOf(req));
  if (req.readableEnded && isParsedValue(req.body)) reparsed.add(request);
  return request;
}

function isParsedValue(body: unknown): boolean {
  return typeof body !== "string" && !(body instanceof Uint8Array || body instanceof ArrayBuffer);
}

// The two halves are read apart, so that neither a `Host` with a path nor a path such as //a.example moves the other.
function originOf({socket}: NodeRequest, host: string | null): string {
  const scheme = socket && "encrypted" in socket ? "https" : "http";
  const given = `${scheme}://${host ?? ""}`;
  return URL.canParse(given) ? new URL(given).origin : `${scheme}://localhost`;
}

function targetOf(url: string): string {
  const target = url.replace(/^[a-z][a-z\d+.-]*:\/\/[^/?]*/i, "");
  return target.startsWith("/") ? target : `/${target}`;
}

function prefixOf({url = "/", originalUrl = url}: NodeRequest): string {
  const pathOf = (given: string): string => targetOf(given).replace(/\?.*/s, "").replace(/\/$/, "");
  const [whole, rest] = [pathOf(originalUrl), pathOf(url)];
  return whole.endsWith(rest) ? whole.slice(0, whole.length - rest.length) : "";
}

function streamBody(req: NodeRequest, over: Promise<void>): ReadableStream<Uint8Array> {
  let isStarted = false;
  let isOver = false;
  // What is left is thrown away, or the connection could not take its next request.
  const discard = (): void => {
    isOver = true;
    req.removeAllListeners("data");
    req.resume();
  };
  const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
    isStarted = true;
    const fail = (): void => {
      if (!isOver) controller.error(new Error("The request ended before its body was whole."));
      discard();
    };
    if (req.readableEnded) return fail();
    req.on("data", (chunk) => {
      req.pause();
      controller.enqueue(chunk instanceof Uint8Array ? chunk : toUtf8(String(chunk)));
    });
    req.on("end", () => {
      if (!isOver) controller.close();
      isOver = true;
    });
    req.on("error", fail);
    void over.then(fail);
  };
  return new ReadableStream<Uint8Array>(
    {
      pull(controller) {
        if (!isStarted) start(controller);
        req.resume();
      },
      cancel: discard,
    },
    {highWaterMark: 0},
  );
}

/** Turns what a parser made back into bytes, and makes the headers true of those. */
function restoreBody(parsed: unknown, headers: Headers): BodyInit | null {
  const declaredBytes = Number(headers.get("content-length") ?? Number.NaN);
  const wasSent = declaredBytes > 0 || headers.has("transfer-encoding");
  for (const name of ["content-length", "content-encoding", "transfer-encoding"]) headers.delete(name);
  if (parsed === undefined) {
    const lost = new TypeError("A middleware has read the body and left no `req.body`. Mount this before it.");
    return wasSent ? new ReadableStream({start: (controller) => controller.error(lost)}) : null;
  }
  if (parsed instanceof Uint8Array || parsed instanceof ArrayBuffer) return new Uint8Array(parsed);

  const type = mediaType(headers);
  if (type) headers.set("content-type", type);
  const isText = typeof parsed === "string" && (!/[/+]json$/.test(type) || isUnparsedJson(parsed, declaredBytes));
  return toUtf8(isText ? parsed : JSON.stringify(parsed));
}

/** A text parser leaves JSON as a string, and so does a JSON parser that was sent a string. Its quotes tell them apart. */
function isUnparsedJson(text: string, declaredBytes: number): boolean {
  const sizeOf = (each: string): number => toUtf8(each).length;
  if (sizeOf(text) === declaredBytes) return true;
  return sizeOf(JSON.stringify(text)) !== declaredBytes && /^\s*[[{"]/.test(text);
}
