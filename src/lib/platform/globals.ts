/** The host's global object, as the members that the caller looks for. Any of them may be missing. */
export function host<Members extends object>(): Partial<Members> {
  return globalThis as object;
}

/** One value for the whole realm, which every copy of this library finds: a program can load both of its builds. */
export function realmWide<T>(name: string, create: () => T): T {
  return (host<Record<symbol, T>>()[Symbol.for(name)] ??= create());
}
