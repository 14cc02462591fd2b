/** The host's global object, as the members that the caller looks for. Any of them may be missing. */
export function host<Members extends object>(): Partial<Members> {
  return globalThis as object;
}

/** One value for the whole realm, which every copy of this library finds: a program can load both of its builds. */
export function realmWide<T>(name: string, create: () => T): T {
  return (host<Record<symbol, T>>()[Symbol.for(name)] ??= create());
}

/** One of Node's own modules, where the host has them. It needs no import, so a page's bundle stays free of them. */
export function builtInModule<Module>(name: string): Module | undefined {
  return host<{process: {getBuiltinModule?(name: string): Module}}>().process?.getBuiltinModule?.(`node:${name}`);
}

/** For a global that the host lacks, and that nothing can stand in for. */
export function throwMissing(name: string): never {
  throw new TypeError(`There is no global ${name} here. Add a polyfill, or with jsdom use Node 20.16 or later.`);
}

/** How many threads the machine can run at once. */
export function coreCount(): number {
  const {navigator} = host<{navigator: {hardwareConcurrency?: number}}>();
  return (
    navigator?.hardwareConcurrency ?? builtInModule<{availableParallelism(): number}>("os")?.availableParallelism() ?? 4
  );
}
