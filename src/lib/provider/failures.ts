import {consoleLogger, log} from "../platform/logger.ts";
import {randomToken} from "../platform/random.ts";
import {RpcError} from "../protocol/errors.ts";
import {type ErrorClasses, type ErrorPolicy, isListed} from "../values/flat-errors.ts";
import {serializeThrown} from "../values/serialization.ts";
import type {RegistrationState} from "./registration-state.ts";

/** Logs a failure, which `problem` describes, and gives the text that its caller may have. */
export function reportFailure(
  {options, logger}: RegistrationState,
  policy: ErrorPolicy,
  problem: string,
  thrown: unknown,
): string {
  if (options.exposeErrors !== "listed") {
    log(logger, "error", problem, thrown);
    return serializeThrown(thrown, policy);
  }
  // An exposed error may hold others, as its cause or in a field. All that one failure hides has one id.
  let errorId: string | undefined;
  const replace = (error: unknown): Error =>
    isExposed(error, policy.errors) ? error : generalFailure((errorId ??= randomToken()));
  const text = serializeThrown(replace(thrown), {...policy, replace});
  if (errorId) log(logger ?? consoleLogger, "error", `${problem} Error id: ${errorId}`, thrown);
  else log(logger, "error", problem, thrown);
  return text;
}

function isExposed(error: unknown, errors: ErrorClasses): error is Error {
  try {
    return error instanceof RpcError || isListed(error, errors);
  } catch {
    // A revoked proxy throws at any question.
    return false;
  }
}

/** It is no `RpcError`, since callers take those for faults of the link, and a subscriber would try again for ever. */
function generalFailure(errorId: string): Error {
  const message = `The provider failed to handle the call. Its log has the cause under error id ${errorId}.`;
  return Object.assign(new Error(message), {code: "INTERNAL", errorId});
}
