// Payloads as JSON. Like the envelope, both formats are kept for good.
import {RpcError} from "../../index.ts";
import {decodeText, toUtf8} from "../../platform/text.ts";
import {decodeListed, EncodeFailure, encodeListed, type ListedTypes} from "../../values/listed-types.ts";

const PLAIN = "application/json";
/** A content type of its own, so that a consumer which knows no types never takes an instance's data for the instance. */
const WITH_TYPES = "application/vnd.pubsub-rpc.types+json";
const MOST_DEPTH = 256;

/** A payload as a log holds it. */
export interface StoredPayload {
  readonly contentType: string;
  readonly value: Uint8Array;
}

/** Where an instance of a listed type belongs in a payload. */
interface Place {
  readonly type: string;
  readonly path: readonly string[];
}

export function isJson(contentType: string): boolean {
  return contentType === PLAIN || contentType === WITH_TYPES;
}

/** Refuses what JSON would change. A payload without listed types is plain JSON, and no payload is no bytes. */
export function writeJson(payload: unknown, types: ListedTypes): StoredPayload {
  const writer = new JsonWriter(types);
  const text = payload === undefined ? "" : writer.write(payload, 0);
  if (writer.places.length === 0) return {contentType: PLAIN, value: toUtf8(text)};
  return {contentType: WITH_TYPES, value: toUtf8(`{"payload":${text},"types":${JSON.stringify(writer.places)}}`)};
}

export function readJson({contentType, value}: StoredPayload, types: ListedTypes): unknown {
  const stored: unknown = value.length === 0 ? undefined : JSON.parse(decodeText(value));
  if (contentType === PLAIN) return stored;
  const {payload, types: places} = Object(stored) as Record<string, unknown>;
  if (!Array.isArray(places) || !places.every(isPlace))
    throw new TypeError(`An event that is stored as "${WITH_TYPES}" needs "types", a list of {type, path}.`);
  const root = {payload};
  for (const place of places) decodeAt(root, place, types);
  return root.payload;
}

function isPlace(place: unknown): place is Place {
  const {type, path} = Object(place) as Record<string, unknown>;
  return typeof type === "string" && Array.isArray(path) && path.every((key) => typeof key === "string");
}

/** Follows own keys only, so that a stored path cannot lead to a prototype. */
function decodeAt(root: {payload: unknown}, {type, path}: Place, types: ListedTypes): void {
  let holder: object = root;
  let key = "payload";
  for (const step of path) {
    const part: unknown = Reflect.get(holder, key);
    if (typeof part !== "object" || part === null || !Object.hasOwn(part, step))
      throw new TypeError(`The payload has nothing at the path that is stored for the type "${type.slice(0, 100)}".`);
    [holder, key] = [part, step];
  }
  Reflect.set(holder, key, decodeListed(types, type, Reflect.get(holder, key)));
}

class JsonWriter {
  /** An instance comes after those in its data, which is the order in which they are decoded. */
  readonly places: Place[] = [];
  readonly #types: ListedTypes;
  readonly #path: string[] = [];

  constructor(types: ListedTypes) {
    this.#types = types;
  }

  write(value: unknown, depth: number): string {
    const path = this.#path;
    if (value === null || typeof value === "string" || typeof value === "boolean") return JSON.stringify(value);
    if (typeof value === "number" && Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
    if (typeof value === "number" || value === undefined) throw refusal(path, `is ${value}`);
    if (depth >= MOST_DEPTH) throw refusal(path.slice(0, 3), `has a cycle, or over ${MOST_DEPTH} levels`);
    const listed = this.#writeListed(value, depth);
    if (listed !== undefined) return listed;
    if (typeof value !== "object") throw refusal(path, `is a ${typeof value}`);
    return this.#writeObject(value, depth);
  }

  #writeListed(value: unknown, depth: number): string | undefined {
    try {
      const encoded = encodeListed(this.#types, value);
      if (!encoded) return undefined;
      const text = this.write(encoded[1], depth + 1);
      this.places.push({type: encoded[0], path: [...this.#path]});
      return text;
    } catch (cause) {
      if (!(cause instanceof EncodeFailure)) throw cause;
      const message = `${pathText(this.#path)} cannot be read. ${cause.message}`;
      throw new RpcError("UNSERIALIZABLE", message, {cause, sent: false});
    }
  }

  #writeObject(value: object, depth: number): string {
    const path = this.#path;
    const part = (key: string): string => {
      path.push(key);
      const text = this.write(Reflect.get(value, key), depth + 1);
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
}

function pathText(path: readonly string[]): string {
  return ["payload", ...path].join(".");
}

function refusal(path: readonly string[], fault: string): RpcError {
  const message = `${pathText(path)} ${fault}, which JSON cannot keep. Convert it, leave it out, list its class in "types", or pass a "codec".`;
  return new RpcError("UNSERIALIZABLE", message, {sent: false});
}
