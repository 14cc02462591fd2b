// The protocol stays at version 1. What a release adds to it is an ability, which peers list when they greet, and which
// is used only between two that both have it. The first release lists nothing, and ignores the list.

/** The abilities of this build. */
export const ABILITIES: readonly string[] = [];

/** The abilities in a peer's untrusted list that this build has too. */
export function sharedAbilities(listed: unknown, own = ABILITIES): readonly string[] {
  return Array.isArray(listed) ? own.filter((ability) => listed.includes(ability)) : [];
}
