import type {RequestReader} from "../../transport/web/request-reader.ts";

/** The HTTP request that asked for a WebSocket. It is Node's `IncomingMessage`. */
export interface UpgradeRequest {
  readonly url?: string | undefined;
  readonly headers: {
    readonly [name: string]: string | string[] | undefined;
    readonly authorization?: string | undefined;
    readonly cookie?: string | undefined;
    readonly host?: string | undefined;
    readonly origin?: string | undefined;
  };
  readonly socket: {readonly remoteAddress?: string | undefined};
}

export function upgradeRequestReader<Request extends UpgradeRequest>(): RequestReader<Request> {
  return {
    header: ({headers}, name) => headers[name]?.toString(),
    isEncrypted: ({socket}) => "encrypted" in Object(socket),
    withoutCookies,
  };
}

/** Node gives the headers in three forms. All else is inherited from the request. */
function withoutCookies<Request extends UpgradeRequest>(request: Request): Request {
  const {headers, headersDistinct, rawHeaders = []} = request as Request & NodeHeaders;
  const isKept = (name: string | undefined): boolean => name?.toLowerCase() !== "cookie";
  const kept = (all: object = {}): object => Object.fromEntries(Object.entries(all).filter(([name]) => isKept(name)));
  return Object.create(request, {
    headers: {value: kept(headers), enumerable: true},
    headersDistinct: {value: kept(headersDistinct)},
    rawHeaders: {value: rawHeaders.filter((_, index) => isKept(rawHeaders[index - (index % 2)]))},
  }) as Request;
}

interface NodeHeaders {
  readonly headersDistinct?: object;
  /** Names and values in turn. */
  readonly rawHeaders?: readonly string[];
}
