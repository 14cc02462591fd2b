// The protocol stays at version 1. What a release adds to it is an ability, which peers list when they greet, and which
// is used only between two that both have it. The first release lists nothing, and ignores the list.

import {RpcError} from "./errors.ts";

/** The abilities of this build. docs/protocol.md says what each one adds. */
export const ABILITIES: readonly string[] = ["values", "callbacks", "handles"];

/** The abilities in a peer's untrusted list that this build has too. */
export function sharedAbilities(listed: unknown, own = ABILITIES): readonly string[] {
  return Array.isArray(listed) ? own.filter((ability) => listed.includes(ability)) : [];
}

/** The failure of a call that needs an ability which its peer lacks. `need` says what in the call needs it. */
export function lacksAbility(ability: string, need: string): RpcError {
  const message = `${need}, and the peer lacks the "${ability}" ability that this needs. Upgrade pubsub-rpc there.`;
  return new RpcError("INCOMPATIBLE", message);
}
