/** What admission needs of a request. Servers of the Fetch API and Node's each have their own kind. */
export interface RequestReader<Request> {
  /** `name` is in lower case. */
  header(request: Request, name: string): string | undefined;
  /** Whether the request reached this process over TLS. */
  isEncrypted(request: Request): boolean;
  /** A stand-in for the request, which itself stays as it is. */
  withoutCookies(request: Request): Request;
}

/** Reads a `Request` of the Fetch API. */
export const fetchRequestReader: RequestReader<Request> = {
  header: ({headers, url}, name) => headers.get(name) ?? (name === "host" ? new URL(url).host : undefined),
  isEncrypted: ({url}) => url.startsWith("https:"),
  withoutCookies({url, method, headers: given, signal}) {
    const headers = new Headers(given);
    headers.delete("cookie");
    // The body stays with the original, since it can be read only once.
    return new Request(url, {method, headers, signal});
  },
};
