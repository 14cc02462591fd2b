import {RpcError} from "../../index.ts";
import {decodeText, toUtf8} from "../../platform/text.ts";

/** Turns payloads into bytes and back. `name` is the event's, for a format with a schema for each. */
export interface EventCodec {
  /** Stored with each event, so that a consumer never decodes another format by mistake. */
  readonly contentType: string;
  encode(payload: unknown, name: string): Uint8Array | Promise<Uint8Array>;
  decode(bytes: Uint8Array, name: string): unknown;
}

const MOST_DEPTH = 256;

/** Plain JSON. It refuses what JSON would change, and an event without a payload is no bytes. */
export const JSON_CODEC: EventCodec = {
  contentType: "application/json",
  encode: (payload) => toUtf8(payload === undefined ? "" : write(payload, [])),
  decode: (bytes): unknown => (bytes.length === 0 ? undefined : JSON.parse(decodeText(bytes))),
};

export function readCodec(codec: EventCodec = JSON_CODEC): EventCodec {
  const {contentType, encode, decode} = Object(codec) as Record<string, unknown>;
  if (typeof contentType === "string" && typeof encode === "function" && typeof decode === "function") return codec;
  throw new TypeError(`"codec" must be {contentType, encode, decode}.`);
}

function write(value: unknown, path: string[]): string {
  if (value === null || typeof value === "string" || typeof value === "boolean") return JSON.stringify(value);
  if (typeof value === "number" && Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
  if (typeof value === "number" || value === undefined) throw refusal(path, `is ${value}`);
  if (typeof value !== "object") throw refusal(path, `is a ${typeof value}`);
  if (path.length >= MOST_DEPTH) throw refusal(path.slice(0, 3), `has a cycle, or over ${MOST_DEPTH} levels`);

  const part = (key: string): string => {
    path.push(key);
    const text = write(Reflect.get(value, key), path);
    path.pop();
    return text;
  };
  const keys = Object.keys(value);
  if (Array.isArray(value)) {
    if (keys.length !== value.length) throw refusal(path, "is an array with holes or named properties");
    return `[${keys.map((_, index) => part(String(index))).join()}]`;
  }
  // Not compared with `Object.prototype`, since a test runner's or an iframe's plain objects have another.
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null)
    throw refusal(path, `is an instance of ${value.constructor?.name || "a class"}`);
  if (Object.getOwnPropertySymbols(value).some((key) => Object.prototype.propertyIsEnumerable.call(value, key)))
    throw refusal(path, "has a symbol as a key");
  return `{${keys.map((key) => `${JSON.stringify(key)}:${part(key)}`).join()}}`;
}

function refusal(path: readonly string[], fault: string): RpcError {
  const message = `${["payload", ...path].join(".")} ${fault}, which JSON cannot keep. Convert it, leave it out, or pass a "codec".`;
  return new RpcError("UNSERIALIZABLE", message, {sent: false});
}
