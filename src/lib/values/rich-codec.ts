import {concat, decodeText, encodeText} from "../platform/text.ts";
import type {Limits} from "../protocol/limits.ts";
import type {Codec} from "./codec.ts";
import {withoutLocalFields} from "./flat-errors.ts";
import {checkSerialized} from "./json.ts";
import {tagOf} from "./platform-objects.ts";
import {deserialize, serialize} from "./serialization.ts";

// The length of the text in four bytes, the text that devalue writes, and then the raw bytes of every buffer in it.
const LENGTH_BYTES = 4;
const POLICY = {errors: [], stacks: false};
const REMOTE_POLICY = {...POLICY, replace: withoutLocalFields};

const VIEWS = [
  DataView,
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigUint64Array,
  BigInt64Array,
];

/** Encodes after `reserve` bytes that are left for the caller, who then need not copy a large buffer a second time. */
export function encodeRich(value: unknown, reserve: number, limits?: Limits, remote = false): Uint8Array {
  const buffers: Uint8Array[] = [];
  const text = serialize(value, remote ? REMOTE_POLICY : POLICY, {
    Bytes(part) {
      if (part instanceof ArrayBuffer) return [-1, part.byteLength, buffers.push(new Uint8Array(part))];
      const kind = ArrayBuffer.isView(part) ? VIEWS.findIndex((View) => part instanceof View) : -1;
      // Its receiver could not read it, and would give up the connection.
      if (kind < 0 && ArrayBuffer.isView(part) && tagOf(part) === "Float16Array")
        throw new TypeError("A Float16Array cannot cross this link. Send a Float32Array instead.");
      if (kind < 0) return undefined;
      const {buffer, byteOffset, byteLength} = part as ArrayBufferView;
      return [kind, byteLength, buffers.push(new Uint8Array(buffer, byteOffset, byteLength))];
    },
  });
  if (limits) checkSerialized(text, limits);
  const head = encodeText(text, reserve + LENGTH_BYTES);
  new DataView(head.buffer, head.byteOffset).setUint32(reserve, head.length - reserve - LENGTH_BYTES);
  return concat([head, ...buffers]);
}

/** Where the buffers start, as far as the first bytes of an encoding tell. */
export function bytesBeforeBuffers({buffer, byteOffset, length}: Uint8Array): number {
  return LENGTH_BYTES + (length < LENGTH_BYTES ? 0 : new DataView(buffer, byteOffset).getUint32(0));
}

/**
 * Bytes from a peer come with `limits`, which are checked before anything is built. `apart` has the buffers' bytes where they
 * do not follow the text, and may become a part of the value.
 */
export function decodeRich(bytes: Uint8Array, limits?: Limits, apart?: Uint8Array<ArrayBuffer>): unknown {
  const textEnd = bytesBeforeBuffers(bytes);
  const raw = apart ?? bytes.subarray(textEnd);
  let [at, taken] = [0, 0];
  const text = decodeText(bytes.subarray(LENGTH_BYTES, textEnd));
  if (limits) checkSerialized(text, limits);
  return deserialize(text, [], {
    // Buffers are taken in turn, so that no byte of a message can be claimed twice.
    Bytes([kind, length, ordinal]: [number, number, number]) {
      if (ordinal !== ++taken || !(length >= 0 && at + length <= raw.length)) throw new Error("A buffer is missing.");
      const part = raw.subarray(at, (at += length));
      const {buffer} = apart && length > 0 && length === apart.length ? apart : new Uint8Array(part);
      const View: (new (buffer: ArrayBuffer) => unknown) | undefined = VIEWS.find((_, index) => index === kind);
      return View ? new View(buffer) : buffer;
    },
  });
}

/** Carries every value that a link has to, with buffers as they are instead of as base64. */
export const richCodec: Codec = {encode: (value) => encodeRich(value, 0), decode: (bytes) => decodeRich(bytes)};
