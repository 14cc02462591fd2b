/** Web Locks exist in secure contexts only. */
export function hasLocks(): boolean {
  return typeof navigator === "object" && "locks" in navigator;
}

/** Holds a Web Lock until what `hold` returns has settled. */
export function requestLock<T>(name: string, options: LockOptions, hold: (lock: Lock | null) => T): Promise<T> {
  return navigator.locks.request(name, options, hold);
}
