// Parsers such as qs decide between a list and an object without the schema, and so drop things even at their strictest:
// the keys of `stock[5]=1&stock[9]=2`, a field named `toString`, or what follows a bracket. This one only sorts the texts
// by name, and leaves that decision to the cast.
import {Refusal} from "../replies/failures.ts";
import {decodeUrlPart} from "./router.ts";

/** One `name=text` of a query. A name with no "=" has the text `undefined`. */
export type Parameter = readonly [name: string, text: string | undefined];

/** All that a URL says of one value. */
export class UrlValue {
  /** From `name=…` and `name[]=…`. */
  readonly texts: (string | undefined)[] = [];
  /** From `name[key]=…`, where the key may be an index. */
  readonly parts = new Map<string, UrlValue>();
  /** It was given as `name[]`. */
  isList = false;

  static of(text: string): UrlValue {
    const value = new UrlValue();
    value.texts.push(text);
    return value;
  }

  /** Puts a text at the end of the keys that `keysOf` gave. */
  add([key, ...rest]: readonly string[], text: string | undefined): void {
    if (key === undefined || key === "") {
      this.texts.push(text);
      this.isList ||= key === "";
      return;
    }
    const part = this.parts.get(key) ?? new UrlValue();
    this.parts.set(key, part);
    part.add(rest, text);
  }
}

/** `URLSearchParams` would put U+FFFD in the place of a bad escape, and cannot tell `?name` from `?name=`. */
export function readParameters({search}: URL): Parameter[] {
  const decode = (part: string): string => decodeUrlPart(part.replaceAll("+", " "));
  return search
    .slice(1)
    .split("&")
    .filter((pair) => pair !== "")
    .map((pair) => {
      const at = pair.indexOf("=");
      return at < 0 ? [decode(pair), undefined] : [decode(pair.slice(0, at)), decode(pair.slice(at + 1))];
    });
}

/** Splits what follows a field's name, such as `[0][tags][]` or `.role`, into its keys. A last `[]` gives "". */
export function keysOf(name: string, field: string, maxDepth: number): string[] {
  const rest = name.slice(field.length);
  const steps = [...rest.matchAll(/\[([^[\]]*)\]|\.([^.[\]]+)/gy)];
  const keys = steps.map(([, bracketed, dotted]) => bracketed ?? dotted ?? "");
  const refuse = (fault: string): Refusal => new Refusal(400, `The name ${JSON.stringify(name)} in the query ${fault}`);
  if (steps.map(([step]) => step).join("") !== rest) throw refuse(`cannot be read. Write it as "${field}[key]".`);
  if (keys.slice(0, -1).includes(""))
    throw refuse(`does not say which item it means. Write "[0]" in the place of "[]".`);
  if ([field, ...keys].includes("__proto__")) throw refuse(`has the key "__proto__". Rename it.`);
  if (keys.length >= maxDepth) throw new Refusal(413, `The query nests more than ${maxDepth} levels deep.`);
  return keys;
}
