/** How many arguments a call can safely be given. */
const CODES_AT_ONCE = 4096;

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += CODES_AT_ONCE) {
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + CODES_AT_ONCE)) as string;
  }
  return btoa(binary);
}

/** Throws at text that is not base64. */
export function fromBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
