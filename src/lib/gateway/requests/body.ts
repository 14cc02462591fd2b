import {RpcError} from "../../index.ts";
import {toUtf8} from "../../platform/text.ts";
import {messageOf} from "../../protocol/errors.ts";
import {isRecord} from "../../protocol/frames.ts";
import type {Limits} from "../../protocol/limits.ts";
import {readBody} from "../../transport/web/body.ts";
import {parseJson} from "../../values/json.ts";
import {readMediaType} from "../media-type.ts";
import {Refusal} from "../replies/failures.ts";
import {fromRichJson} from "../rich-json.ts";
import {asksForRich} from "../wire.ts";
import {decodeBody} from "./charset.ts";

/** A request's body. An empty one has the value `undefined`. */
export interface RequestBody {
  readonly value: unknown;
  /** It has its types already, so nothing in it is cast. */
  readonly isRich: boolean;
}

const EMPTY: RequestBody = {value: undefined, isRich: false};

export async function readRequestBody(request: Request, limits: Limits): Promise<RequestBody> {
  if (request.method === "GET" || request.method === "HEAD") return EMPTY;
  const {essence, charset, isJson} = readMediaType(request.headers.get("content-type"));
  const isRich = asksForRich(request);
  // Also when the body is empty: a form, which any site can submit, cannot leave out its type or claim JSON.
  if (essence && !isJson) throw notJson(`is of the type ${JSON.stringify(essence)}`);
  const bytes = await readBytes(request, limits.maxFrameBytes);
  if (bytes.length === 0) return EMPTY;
  if (!isJson) throw notJson("has no type");
  try {
    const text = decodeBody(bytes, charset);
    if (text.trim() === "") return EMPTY;
    return {value: isRich ? readRich(text, limits) : readJson(text, "The body", limits), isRich};
  } catch (error) {
    // Only now, since a body parser may have inflated the body and left the header.
    const coding = request.headers.get("content-encoding") ?? "identity";
    if (coding === "identity") throw error;
    throw new Refusal(415, `The body is compressed with ${JSON.stringify(coding)}. Send it uncompressed.`);
  }
}

/** Parses untrusted JSON. `subject` names it in a refusal. */
export function readJson(text: string, subject: string, limits: Limits): unknown {
  let value: unknown;
  try {
    value = parseJson(toUtf8(text), limits, 0);
  } catch (error) {
    if (error instanceof RpcError) throw new Refusal(413, `${subject} nests more than ${limits.maxDepth} levels deep.`);
    const hint = /^\s*('|\{\s*[\w'])/.test(text) ? " Names and text need double quotes, which a shell may remove." : "";
    throw new Refusal(400, `${subject} is not valid JSON: ${messageOf(error)}.${hint}`);
  }
  checkParts(value, subject);
  return value;
}

/** The key is harmless here, but not in a handler that merges its input into another object. */
function checkParts(value: unknown, subject: string): void {
  if (value === Infinity || value === -Infinity) throw new Refusal(400, `${subject} has a number that is too large.`);
  if (!isRecord(value)) return;
  if (Object.hasOwn(value, "__proto__")) throw new Refusal(400, `${subject} has the key "__proto__". Rename it.`);
  for (const part of Object.values(value)) checkParts(part, subject);
}

function readRich(text: string, limits: Limits): unknown {
  try {
    return fromRichJson(text, [], limits);
  } catch (error) {
    if (!isOverLimit(error))
      throw new Refusal(400, `The body is not in the rich codec. For plain JSON, leave out "pubsub-rpc-codec".`);
    throw new Refusal(413, `The body stands for more than ${limits.maxFrameBytes} bytes or ${limits.maxDepth} levels.`);
  }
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
