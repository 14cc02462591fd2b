import {type Action, readAction} from "../definition/actions.ts";

/** The name of the action that every handle has. */
export const CLOSE = "close";

/** Closing is a call, so that it comes behind the handle's other calls, and its caller hears how it went. */
export function closingAction(opener: string): Action {
  return readAction(`${opener}.${CLOSE}`, "promise");
}
