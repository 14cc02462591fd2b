import type {RpcError} from "../../protocol/errors.ts";
import type {Admission} from "./admission.ts";

/** The longest that Chromium remembers a preflight. The origin is checked on each request all the same. */
const PREFLIGHT_SECONDS = "7200";

/**
 * Guards `answer` by origin. A page of a foreign origin gets what `refuse` makes of a `FORBIDDEN` error. One that is
 * listed has its preflights answered, and CORS headers added to the responses, whose headers must be open to change.
 */
export function withCors(
  {origins}: Pick<Admission<Request, unknown>, "origins">,
  answer: (request: Request) => Promise<Response>,
  refuse: (error: RpcError) => Response,
): (request: Request) => Promise<Response> {
  return async (request) => {
    const kind = origins.kindOf(request);
    const response =
      kind === "foreign" ? refuse(origins.refusalOf(request)) : (preflight(request) ?? (await answer(request)));
    const {headers} = response;
    const origin = request.headers.get("origin");
    const isListed = kind === "listed";
    if (origin !== null && (isListed || origins.allowsAll)) {
      const exposed = [...headers.keys()].filter((name) => !name.startsWith("access-control-"));
      if (exposed.length > 0) headers.set("access-control-expose-headers", exposed.join(", "));
      headers.set("access-control-allow-origin", isListed ? origin : "*");
      // Otherwise any site could act with its visitor's cookies.
      if (isListed) headers.set("access-control-allow-credentials", "true");
    }
    headers.append("vary", "Origin");
    return response;
  };
}

function preflight({method, headers}: Request): Response | undefined {
  const wanted = headers.get("access-control-request-method");
  if (method !== "OPTIONS" || wanted === null) return undefined;
  return new Response(null, {
    status: 204,
    headers: {
      "access-control-allow-methods": wanted,
      "access-control-allow-headers": headers.get("access-control-request-headers") ?? "",
      "access-control-max-age": PREFLIGHT_SECONDS,
    },
  });
}
