import {RpcError} from "../../protocol/errors.ts";
import type {Admission} from "./admission.ts";

/** The longest that Chromium remembers a preflight. The origin is checked on each request all the same. */
const PREFLIGHT_SECONDS = "7200";

type Origins = Pick<Admission<Request, unknown>, "lists" | "checkOrigin">;

/**
 * Guards `answer` by origin. A page of a foreign origin gets what `refuse` makes of a `FORBIDDEN` error. One that is
 * listed has its preflights answered, and CORS headers added to the responses, whose headers must be open to change.
 */
export function withCors(
  admission: Origins,
  answer: (request: Request) => Promise<Response>,
  refuse: (error: RpcError) => Response,
): (request: Request) => Promise<Response> {
  return async (request) => {
    const refusal = findRefusal(admission, request);
    const response = refusal ? refuse(refusal) : (preflight(request) ?? (await answer(request)));
    const {headers} = response;
    const origin = request.headers.get("origin");
    if (!refusal && origin !== null && admission.lists(origin)) {
      const isAnyone = admission.lists("*");
      const exposed = [...headers.keys()].filter((name) => !name.startsWith("access-control-"));
      if (exposed.length > 0) headers.set("access-control-expose-headers", exposed.join(", "));
      headers.set("access-control-allow-origin", isAnyone ? "*" : origin);
      // Otherwise any site could act with its visitor's cookies.
      if (!isAnyone) headers.set("access-control-allow-credentials", "true");
    }
    headers.append("vary", "Origin");
    return response;
  };
}

function findRefusal(admission: Origins, {headers, url}: Request): RpcError | undefined {
  const origin = headers.get("origin");
  const site = headers.get("sec-fetch-site");
  // No page can forge this header, and it stays true behind a proxy that rewrites `Host`.
  if (site === "same-origin") return undefined;
  const isEmbedded =
    origin === null && site !== null && site !== "none" && headers.get("sec-fetch-dest") !== "document";
  if (isEmbedded && !admission.lists("*")) {
    const message = 'A page of another origin asked without naming itself. Use CORS there, and list it in "origins".';
    return new RpcError("FORBIDDEN", message);
  }
  try {
    admission.checkOrigin(origin, headers.get("host") ?? new URL(url).host);
    return undefined;
  } catch (error) {
    if (error instanceof RpcError) return error;
    throw error;
  }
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
