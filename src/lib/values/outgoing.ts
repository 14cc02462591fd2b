import {lacksAbility} from "../protocol/abilities.ts";
import type {Meta} from "../protocol/frames.ts";
import type {Carriage, Link} from "../protocol/link.ts";
import {bytesOf} from "./blob-bytes.ts";
import {Flattener, type WritingRules} from "./flatten.ts";
import type {ListedTypes} from "./listed-types.ts";
import {isBlob} from "./platform-objects.ts";
import {Rebuilder} from "./rebuild.ts";
import {deserialize, serialize} from "./serialization.ts";
import {transfer} from "./transfer.ts";

/** How one side of a service writes values for one link. */
export interface SendingRules extends WritingRules {
  readonly link: Link;
}

/** The fields of a frame that hold a value. */
export interface Written {
  readonly value: unknown;
  readonly meta?: Meta | undefined;
  readonly flat?: true | undefined;
}

/** What `asItIs` gives for a value that has to be an `Outgoing`. */
export const NEEDS_WRITING = Symbol();

/**
 * Most values are a primitive, a buffer or one record of primitives, which every link carries by itself. So does a bare
 * emitter with everything, as far as can be known. This gives what to put in the frame for those.
 */
export function asItIs(value: unknown, carries: Carriage | undefined, types: ListedTypes): unknown {
  if (isPrimitive(value)) return value;
  if (types.size > 0) return NEEDS_WRITING;
  if (!carries) return value;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype) return prototype === Uint8Array.prototype ? value : NEEDS_WRITING;
  // Codecs refuse the key `__proto__`, or drop it.
  for (const key in value as object)
    if (key === "__proto__" || !isPrimitive((value as Meta)[key])) return NEEDS_WRITING;
  // It may be a proxy, which no code can tell and no port can clone.
  return carries === "bytes" ? value : {...(value as object)};
}

function isPrimitive(value: unknown): boolean {
  return typeof value === "object" ? value === null : typeof value !== "function" && typeof value !== "symbol";
}

/** A value that has been read, and is safe from later changes to its objects. It is not yet written for any one peer. */
export class Outgoing {
  readonly #rules: SendingRules;
  readonly #serialized: boolean;
  readonly #flat: Flattener;

  /** Throws an `RpcError` if the value cannot cross. `name` is what that error calls it. */
  constructor(rules: SendingRules, serialized: boolean, name: string, value: unknown, meta?: Meta) {
    this.#rules = rules;
    this.#serialized = serialized;
    const carries = serialized ? "bytes" : (rules.link.carries ?? "codec");
    this.#flat = new Flattener(rules, carries).add(value, name);
    if (meta) this.#flat.add(meta, "meta");
    // A Blob that is too large is refused before it is read.
    if (this.hasUnreadBlobs) rules.link.vetTokens?.(this.#flat.tokens);
  }

  /** Then `readBlobs` has to finish before `writeFor`. */
  get hasUnreadBlobs(): boolean {
    return this.#flat.unreadBlobs.length > 0;
  }

  async readBlobs(): Promise<void> {
    const {tokens, unreadBlobs} = this.#flat;
    for (const at of unreadBlobs) tokens[at] = await bytesOf(tokens[at] as Blob);
    unreadBlobs.length = 0;
  }

  /** The tokens still hold the user's own buffers. A value that has to wait takes copies of those. */
  copyBuffers(): void {
    const {tokens, transferables} = this.#flat;
    const places = [...tokens.keys()].filter((at) => !isPrimitive(tokens[at]) && !isBlob(tokens[at]));
    if (places.length === 0) return;
    const {link, errors} = this.#rules;
    const objects = places.map((at) => tokens[at]);
    // Only the link knows whether it will move them, and so needs no copies.
    if (transferables) transfer(objects, transferables);
    const copies = this.#serialized ? deserialize(serialize(objects, this.#rules), errors) : link.copy?.(objects);
    if (Array.isArray(copies)) places.forEach((at, index) => (tokens[at] = copies[index] as unknown));
  }

  /** A peer without the "values" ability gets plain values, as it would from the first release. */
  writeFor(peer: {readonly abilities: readonly string[]}): Written {
    const {tokens, beyondFirstRelease} = this.#flat;
    if (peer.abilities.includes("values")) return {value: this.#finish(tokens), flat: true};
    if (beyondFirstRelease) throw lacksAbility("values", beyondFirstRelease);
    const [value, meta] = new Rebuilder(tokens, this.#rules).readAll();
    return {value: this.#finish(value), meta: meta as Meta | undefined};
  }

  #finish(value: unknown): unknown {
    if (this.#serialized) return serialize(value, this.#rules);
    const {transferables} = this.#flat;
    return transferables ? transfer(value as object, transferables) : value;
  }
}
