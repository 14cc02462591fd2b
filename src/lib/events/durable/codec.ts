/** Turns payloads into bytes and back. `name` is the event's, for a format with a schema for each. */
export interface EventCodec {
  /** Stored with each event, so that a consumer never decodes another format by mistake. */
  readonly contentType: string;
  encode(payload: unknown, name: string): Uint8Array | Promise<Uint8Array>;
  decode(bytes: Uint8Array, name: string): unknown;
}

/** Checks the `codec` option. Without one, payloads are stored as JSON. */
export function readCodec(codec: EventCodec | undefined): EventCodec | undefined {
  if (codec === undefined) return undefined;
  const {contentType, encode, decode} = Object(codec) as Record<string, unknown>;
  if (typeof contentType === "string" && typeof encode === "function" && typeof decode === "function") return codec;
  throw new TypeError(`"codec" must be {contentType, encode, decode}.`);
}
