import type {ExecutionContext} from "ava";
import type {Page} from "playwright-core";
import {openPage, serveSite} from "../../../support/chromium.ts";
import {unbooked} from "../../../support/leaks.ts";
import type {Kit} from "./near.ts";

const programs = {near: new URL("near.ts", import.meta.url), far: new URL("far.ts", import.meta.url)};
export const site = await serveSite(programs);
export const isolatedSite = await serveSite(programs, {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
});

/** Runs a function in a page. It is sent as text, so it can use nothing but its argument. */
export function evaluate<T>(page: Page, run: (kit: Kit) => Promise<T>): Promise<T> {
  // The TypeScript loader wraps functions in a `__name` of its own.
  return unbooked(() => page.evaluate(`{const __name = (f) => f; (${run.toString()})(kit)}`));
}

export async function inPage<T>(t: ExecutionContext, run: (kit: Kit) => Promise<T>, options = {}) {
  return evaluate(await openPage(t, `${site.origin}/near`, options), run);
}
