import {RpcError} from "../../index.ts";
import {messageOf} from "../../protocol/errors.ts";
import type {Limits} from "../../protocol/limits.ts";
import {readBody} from "../../transport/web/body.ts";
import type {ValueRules} from "../gateway-values.ts";
import {readMediaType} from "../media-type.ts";
import {Refusal} from "../replies/failures.ts";
import {fromRichJson} from "../rich-json.ts";
import {asksForRich} from "../wire.ts";
import {decodeBody} from "./charset.ts";
import {readJson} from "./json.ts";

/** A request's body. An empty one has the value `undefined`. */
export interface RequestBody {
  readonly value: unknown;
  /** It has its types already, so nothing in it is cast. */
  readonly isRich: boolean;
}

const EMPTY: RequestBody = {value: undefined, isRich: false};

/** With `wasParsed`, a body parser has read it first, and may have rounded its numbers. */
export async function readRequestBody(
  request: Request,
  limits: Limits,
  rules: ValueRules,
  wasParsed: boolean,
): Promise<RequestBody> {
  if (request.method === "GET" || request.method === "HEAD") return refuseBodyOfGet(request);
  const {essence, charset, isJson} = readMediaType(request.headers.get("content-type"));
  const isRich = asksForRich(request);
  if (essence && !isJson) return requireEmpty(request, essence);
  const bytes = await readBytes(request, limits.maxFrameBytes);
  if (bytes.length === 0) return EMPTY;
  if (!isJson) throw notJson("has no type");
  try {
    const text = decodeBody(bytes, charset);
    if (text.trim() === "") return EMPTY;
    return {value: isRich ? readRich(text, rules, limits) : readJson(text, "The body", limits, wasParsed), isRich};
  } catch (error) {
    // Only now, since a body parser may have inflated the body and left the header.
    const coding = request.headers.get("content-encoding") ?? "identity";
    if (coding === "identity") throw error;
    throw new Refusal(415, `The body is compressed with ${JSON.stringify(coding)}. Send it uncompressed.`);
  }
}

/** A `Request` cannot hold such a body, so only its headers show it. `{}` and the like lose nothing. */
function refuseBodyOfGet({method, headers}: Request): RequestBody {
  const isStreamed = headers.has("transfer-encoding") && headers.has("content-type");
  if (!isStreamed && Number(headers.get("content-length")) <= "{}".length) return EMPTY;
  throw new Refusal(400, `The body of a ${method} request cannot be read. Put the input in the query, or use POST.`);
}

/** Clients such as axios give a form's type to a request with no body. So does a form, which any site can submit. */
async function requireEmpty(request: Request, type: string): Promise<RequestBody> {
  const refusal = notJson(`is of the type ${JSON.stringify(type)}`);
  if (isFromOtherOrigin(request)) throw refusal;
  await readBody(request, 0).catch((error: unknown) => {
    throw isOverLimit(error) ? refusal : error;
  });
  return EMPTY;
}

function isFromOtherOrigin({headers, url}: Request): boolean {
  const site = headers.get("sec-fetch-site");
  if (site !== null) return site !== "same-origin" && site !== "none";
  const origin = headers.get("origin");
  const host = headers.get("host")?.toLowerCase() ?? new URL(url).host;
  return origin !== null && !(URL.canParse(origin) && new URL(origin).host === host);
}

function readRich(text: string, rules: ValueRules, limits: Limits): unknown {
  try {
    const read = fromRichJson(text, rules, limits);
    if (read) return read.value;
  } catch (error) {
    // As with a schema's issues, the client is told what a type's `decode` has against its data.
    if (!isOverLimit(error)) throw new Refusal(400, `The body cannot be read. ${messageOf(error)}`);
    throw new Refusal(
      413,
      `The body stands for more than ${limits.maxFrameBytes} bytes or ${limits.maxDepth} levels, or has more objects and arrays than "maxValues" allows.`,
    );
  }
  throw new Refusal(400, `The body is not in the rich codec. For plain JSON, leave out "pubsub-rpc-codec".`);
}

async function readBytes(request: Request, maxBytes: number): Promise<Uint8Array> {
  try {
    return await readBody(request, maxBytes);
  } catch (error) {
    if (!isOverLimit(error)) throw error;
    throw new Refusal(413, `The body is over the limit of ${maxBytes} bytes. Send less, or raise "maxBodyBytes".`);
  }
}

function isOverLimit(error: unknown): boolean {
  return error instanceof RpcError && error.code === "LIMIT_EXCEEDED";
}

function notJson(fault: string): Refusal {
  return new Refusal(415, `The body ${fault}. Send JSON, with the header "Content-Type: application/json".`);
}
