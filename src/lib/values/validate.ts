import {type Issue, RpcError} from "../protocol/errors.ts";
import {keepTransfer} from "./transfer.ts";

type CheckResult = {readonly value: unknown; readonly issues?: undefined} | {readonly issues: readonly Issue[]};
type Site = {readonly channel: string; readonly method: string};
export type Validator = (value: unknown) => CheckResult | Promise<CheckResult>;

/** Returns what a schema makes of a value, or throws its issues. It is synchronous whenever the schema is. */
export function validate(check: Validator, value: unknown, part: "input" | "output", call: Site): unknown {
  const conclude = (result: CheckResult): unknown => {
    if (!result.issues) return keepTransfer(value, result.value);
    const {issues} = result;
    const found = issues
      .slice(0, 3)
      .map(({path, message}) => (path?.length ? `${path.join(".")}: ${message}` : message));
    const code = part === "input" ? "INVALID_INPUT" : "INVALID_OUTPUT";
    throw new RpcError(code, `The ${part} of "${call.method}" does not match its schema: ${found.join("; ")}`, {
      ...call,
      issues,
    });
  };
  const result = check(value);
  return result instanceof Promise ? result.then(conclude) : conclude(result);
}
