// The headers and the URL of a client's request, for `httpLink`, `discover` and `webSocketLink`.
import {host} from "../../platform/globals.ts";

/** Node's types have no global `HeadersInit`. */
export type HeaderList = Headers | Record<string, string> | [string, string][];

/** A value, or a function that gives it anew for each attempt. */
export type Given<T> = T | (() => T | Promise<T>);

/** How a client tells a server who it is. */
export interface CredentialOptions {
  /** Sent with every request. A function is asked at each connect of a link, or each call of a discovered client. */
  headers?: Given<HeaderList> | undefined;
  /** As for `fetch`. Cookies go to another origin only with `"include"`. */
  credentials?: "omit" | "same-origin" | "include" | undefined;
}

export async function readHeaders({headers}: Pick<CredentialOptions, "headers">): Promise<Headers> {
  return new Headers(typeof headers === "function" ? await headers() : headers);
}

/** In a page the URL may be relative. */
export function parseUrl(given: string | URL): URL | undefined {
  const scope = host<Window>();
  const base = scope.document?.baseURI ?? scope.location?.href;
  return URL.canParse(given, base) ? new URL(given, base) : undefined;
}

/** A URL for `fetch`. */
export function readUrl(given: string | URL): URL {
  const url = parseUrl(given);
  if (url?.username || url?.password) throw new TypeError('A URL cannot hold credentials. Send them in "headers".');
  if (url?.host && !url.protocol.startsWith("ws")) return url;
  throw new TypeError(
    `The URL must be like "https://example.com/rpc", or in a page like "/rpc". It is ${JSON.stringify(given)}.`,
  );
}
