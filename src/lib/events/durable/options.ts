import type {Log} from "../../index.ts";

export function checkLog(log: Log): void {
  if (typeof log?.append !== "function" || typeof log.consume !== "function")
    throw new TypeError("Durable events need a log, such as memoryLog(), redisLog(client) or kafkaLog(kafka).");
}

/** Half of a surrogate pair has no UTF-8, so a broker would hand back other text. */
export function checkText(option: string, text: string, mayBeEmpty = false): string {
  if (typeof text === "string" && (mayBeEmpty || text !== "") && !/\p{Surrogate}/u.test(text)) return text;
  const what = typeof text === "string" ? JSON.stringify(text) : `of type ${typeof text}`;
  throw new TypeError(`"${option}" must be well-formed${mayBeEmpty ? "" : ", non-empty"} text. It is ${what}.`);
}
