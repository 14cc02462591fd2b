import {RpcError} from "../../index.ts";
import {toUtf8} from "../../platform/text.ts";
import {messageOf} from "../../protocol/errors.ts";
import {isRecord} from "../../protocol/frames.ts";
import {type Limits, MAX_VALUES, mostIrregular, tooDeep, tooIrregular} from "../../protocol/limits.ts";
import {endOfString, parseJson} from "../../values/json.ts";
import {Refusal} from "../replies/failures.ts";
import {longInteger} from "./numbers.ts";

/** An object or array that the text has opened and not yet closed. */
interface Level {
  readonly parsed: unknown;
  /** The keys so far. An array has none. */
  readonly keys: Set<string> | undefined;
  position: string | number;
}

/**
 * Parses untrusted JSON, and loses none of it. An integer past 2^53 comes as a `LongInteger`, for `castJson` to settle.
 * `subject` names the text in a refusal. With `isRounded`, another parser has had the text before.
 */
export function readJson(text: string, subject: string, limits: Limits, isRounded = false): unknown {
  const holder = [parse(text, subject, limits)];
  const outer: Level[] = [];
  let level: Level = {parsed: holder, keys: undefined, position: 0};
  let lastString = "";
  // `JSON.parse` tells neither of repeated keys nor of rounding, so the text, now known to be valid, is read beside its value.
  const tokens = /["[\]{}:,]|-?\d[\d.e+-]*/gi;
  for (let found: RegExpExecArray | null; (found = tokens.exec(text));) {
    const [token] = found;
    if (token === '"') {
      tokens.lastIndex = endOfString(text, found.index) + 1;
      lastString = text.slice(found.index, tokens.lastIndex);
    } else if (token === "{" || token === "[") {
      outer.push(level);
      const parsed = isRecord(level.parsed) ? level.parsed[level.position] : undefined;
      level = {parsed, keys: token === "{" ? new Set() : undefined, position: 0};
    } else if (token === "}" || token === "]") {
      level = outer.pop() ?? level;
    } else if (token === ":") {
      enterKey(level, JSON.parse(lastString) as string, subject);
    } else if (token === ",") {
      if (typeof level.position === "number") level.position++;
    } else {
      if (!Number.isFinite(Number(token))) throw new Refusal(400, `${subject} has a number that is too large.`);
      const long = longInteger(token, isRounded);
      // Under a repeated key, which is about to be refused, the value may be another than the text describes.
      if (long && isRecord(level.parsed) && level.parsed[level.position] === Number(token)) {
        level.parsed[level.position] = long;
      }
    }
  }
  return holder[0];
}

function parse(text: string, subject: string, limits: Limits): unknown {
  try {
    return parseJson(toUtf8(text), limits, 0);
  } catch (error) {
    if (error instanceof RpcError) throw new Refusal(413, `${subject} ${excessOf(error, limits)}.`);
    const hint = /^\s*('|\{\s*[\w'])/.test(text) ? " Names and text need double quotes, which a shell may remove." : "";
    throw new Refusal(400, `${subject} is not valid JSON: ${messageOf(error)}.${hint}`);
  }
}

/** The limit's own message advises on the options of links, which a gateway's client does not have. */
function excessOf({message}: RpcError, limits: Limits): string {
  if (message === tooDeep(limits).message) return `nests more than ${limits.maxDepth} levels deep`;
  if (message === tooIrregular(limits).message)
    return `has more than ${mostIrregular(limits)} objects with numbers as keys, or with keys unlike the others'. Send it in parts, or raise "maxValues"`;
  return `has more than ${limits.maxValues ?? MAX_VALUES} objects and arrays. Send it in parts, or raise "maxValues"`;
}

function enterKey(level: Level, key: string, subject: string): void {
  // The key is harmless here, but not in a handler that merges its input into another object.
  if (key === "__proto__") throw new Refusal(400, `${subject} has the key "__proto__". Rename it.`);
  if (level.keys?.has(key)) {
    throw new Refusal(400, `${subject} has the key ${JSON.stringify(key)} twice in one object. Give it once.`);
  }
  level.keys?.add(key);
  level.position = key;
}
