// A result that is a Blob or a File is answered as its bytes. These are the headers that say what they are.
import {isRecord} from "../protocol/frames.ts";
import {tagOf} from "../values/platform-objects.ts";

/** Tells `discover` that the body is a download, with the exact type, name and time that the other headers may lose. */
export const DOWNLOAD_HEADER = "pubsub-rpc-download";

/** Proxies refuse long headers: nginx, by default, past 4 KiB in all. */
const LONGEST_LABEL = 1024;
const LONGEST_NAME = 120;
const LONGEST_EXTENSION = 16;

const MEDIA_TYPE = /^[\w.+-]{1,100}\/[\w.+-]{1,100}( *;[ -~]{0,200})?$/;

/** Control characters, those that turn the direction of text, half characters, and what file systems forbid. */
const UNSAFE_IN_NAME = /[\p{Cc}\p{Bidi_Control}\p{Surrogate}\p{Zl}\p{Zp}/\\:*?"<>|]/gu;

/** What a File has besides its content and its type. */
export function fileFieldsOf(blob: Blob): {name: string; lastModified: number} | undefined {
  if (tagOf(blob) !== "File") return undefined;
  const {name, lastModified} = blob as File;
  return {name, lastModified};
}

export function downloadHeaders(blob: Blob): Record<string, string> {
  return {
    "content-type": MEDIA_TYPE.test(blob.type) ? blob.type : "application/octet-stream",
    "content-length": String(blob.size),
    "content-disposition": dispositionOf(safeName(fileFieldsOf(blob)?.name ?? "")),
    // Should anything show a user's HTML or SVG all the same, it has no origin and runs no script.
    "content-security-policy": "sandbox; default-src 'none'",
  };
}

/** The value of `DOWNLOAD_HEADER`, unless it would be too long for a header. */
export function labelOf(blob: Blob): string | undefined {
  const label = encodeURIComponent(JSON.stringify({type: blob.type, ...fileFieldsOf(blob)}));
  return label.length <= LONGEST_LABEL ? label : undefined;
}

/** Makes the Blob or File that an untrusted label describes. It throws at a label that cannot be read. */
export function fromLabel(label: string, content: Blob): Blob {
  const fields: unknown = JSON.parse(decodeURIComponent(label));
  if (!isRecord(fields) || typeof fields.type !== "string") throw new TypeError("A download has no type.");
  const {type, name, lastModified} = fields;
  if (typeof name !== "string") return new Blob([content], {type});
  return new File([content], name, {type, lastModified: typeof lastModified === "number" ? lastModified : 0});
}

/** RFC 6266: a name in ASCII for every client, and the real one in UTF-8 for those that read it. */
function dispositionOf(name: string): string {
  if (name === "") return "attachment";
  // Some clients decode a "%" in the plain name, or end it at a ";".
  const ascii = name.replace(/[^ -~]|[%;]/gu, "_");
  if (ascii === name) return `attachment; filename="${name}"`;
  const encoded = encodeURIComponent(name).replace(/['()]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${ascii}"; filename*=UTF-8''${encoded}`;
}

/** A name that is no path and no hidden file. A long one loses its middle, and keeps its extension. */
function safeName(name: string): string {
  const chars = Array.from(name.replace(UNSAFE_IN_NAME, "_").replace(/^[.\s]+/, ""));
  if (chars.length > LONGEST_NAME) chars.splice(LONGEST_NAME - LONGEST_EXTENSION, chars.length - LONGEST_NAME);
  return chars.join("").trimEnd();
}
