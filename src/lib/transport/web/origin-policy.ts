import {RpcError} from "../../protocol/errors.ts";
import {readOrigin} from "./origins.ts";
import type {RequestReader} from "./request-reader.ts";

/**
 * Where a request comes from: the server's `own` page or no page at all, a page whose origin is `listed` by name, one
 * that only the `wildcard` allows, or a `foreign` one.
 */
export type OriginKind = "own" | "listed" | "wildcard" | "foreign";

/** Decides which pages may ask. It relies on headers that a page cannot forge. */
export class OriginPolicy<Request> {
  readonly #origins: readonly string[];
  readonly #reader: RequestReader<Request>;

  constructor(origins: readonly string[], reader: RequestReader<Request>) {
    this.#origins = [origins].flat().map((origin) => readOrigin("origins", origin));
    this.#reader = reader;
  }

  get allowsAll(): boolean {
    return this.#origins.includes("*");
  }

  kindOf(request: Request): OriginKind {
    const origin = this.#reader.header(request, "origin");
    if (origin !== undefined && origin !== "*" && this.#origins.includes(origin)) return "listed";
    if (this.#isOwn(request, origin)) return "own";
    return this.allowsAll ? "wildcard" : "foreign";
  }

  /** The error for a request that is `foreign`. */
  refusalOf(request: Request): RpcError {
    const origin = this.#reader.header(request, "origin");
    return new RpcError(
      "FORBIDDEN",
      origin === undefined
        ? 'A page of another origin asked without naming itself. Use CORS there, and list it in "origins".'
        : `Pages of the origin ${JSON.stringify(origin)} may not connect. List it in "origins".`,
    );
  }

  #isOwn(request: Request, origin: string | undefined): boolean {
    const header = (name: string): string | undefined => this.#reader.header(request, name);
    const site = header("sec-fetch-site");
    // This stays true behind a proxy that rewrites `Host`.
    if (site === "same-origin") return true;
    // An image or a script of another page names no origin. Neither does a link that the user follows.
    if (origin === undefined) return site === undefined || site === "none" || header("sec-fetch-dest") === "document";
    if (!URL.canParse(origin)) return false;
    const {host, protocol} = new URL(origin);
    // A plain request may have come through a TLS proxy that does not say so, so an https page always counts.
    return host === header("host")?.toLowerCase() && (protocol === "https:" || !this.#isKnownHttps(request));
  }

  /** A proxy knows better than our own socket. In a list, the first entry is that of the proxy nearest to the page. */
  #isKnownHttps(request: Request): boolean {
    const first = (name: string): string | undefined => this.#reader.header(request, name)?.split(",")[0];
    const schemes = [first("x-forwarded-proto"), /(?:^|;)\s*proto="?(\w+)/i.exec(first("forwarded") ?? "")?.[1]];
    const stated = schemes.flatMap((scheme) => scheme?.trim().toLowerCase() || []);
    if (stated.length === 0) return this.#reader.isEncrypted(request);
    return stated.some((scheme) => scheme !== "http" && scheme !== "ws");
  }
}
