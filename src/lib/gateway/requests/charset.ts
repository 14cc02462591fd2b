import {textDecoder} from "../../platform/text.ts";
import {Refusal} from "../replies/failures.ts";

/** Decodes a body by what its bytes show, or else by its `charset`, or else as UTF-8. It guesses no code page. */
export function decodeBody(bytes: Uint8Array, charset: string | undefined): string {
  const decoder = decoderFor(evidentEncoding(bytes) ?? charset ?? "utf-8");
  try {
    // In two steps, since some versions of Node take a short cut that misreads windows-1252.
    return decoder.decode(bytes, {stream: true}) + decoder.decode();
  } catch {
    const advice = `Send UTF-8, or name the encoding, as in "Content-Type: application/json; charset=windows-1252".`;
    throw new Refusal(400, `The body is not valid ${decoder.encoding.toUpperCase()}. ${advice}`);
  }
}

/** JSON begins with an ASCII character, so its zero bytes show a wide encoding as surely as a byte-order mark does. */
function evidentEncoding([first, second, third, fourth]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) return "utf-32";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return undefined;
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return textDecoder(encoding, {fatal: true});
  } catch {
    throw new Refusal(415, `The body's encoding, ${JSON.stringify(encoding)}, is not supported. Send UTF-8.`);
  }
}
