import {type Flat, type Action, type InputOf, type Meta, RpcError} from "../index.ts";
import {isRecord} from "../protocol/frames.ts";
import {Admission} from "../transport/web/admission.ts";
import {withCors} from "../transport/web/cors.ts";
import {type NodeHandler, strippedPrefix, toNodeHandler} from "../transport/web/node-adapter.ts";
import {fetchRequestReader} from "../transport/web/request-reader.ts";
import type {ListedTypes} from "../values/listed-types.ts";
import {callRoute} from "./call.ts";
import {Components} from "./openapi/components.ts";
import {givenSchemaNames, openApiDocument} from "./openapi/document.ts";
import {type ClientMethod, readOperation} from "./operations.ts";
import {type GatewayOptions, readSettings} from "./options.ts";
import {Backlog} from "./replies/backlog.ts";
import {Refusal, shownFailure} from "./replies/failures.ts";
import {jsonResponse, Reply} from "./replies/reply.ts";
import {OPENAPI_PATH, routedPath, Router} from "./requests/router.ts";
import {readRoutes, type Route} from "./requests/routes.ts";
import {RunningCalls} from "./running-calls.ts";
import {type Description, PROTOCOL} from "./wire.ts";

/** A service's face for plain HTTP. It keeps nothing between requests, so there is nothing to close. */
export interface HttpGateway {
  /** Answers a request, for Hono and other servers of the Fetch API. It never rejects. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** The same as a listener for `node:http`, and a middleware for Express. */
  readonly node: NodeHandler;
}

/** Serves each action as `POST /NAME` and on its `routes`, by calling it on `client`, which may stand on any link. */
export function httpGateway<Api>(
  service: {
    readonly channel: string;
    readonly apiDefinition: Api;
    readonly actions: ReadonlyMap<string, Action>;
    readonly types?: ListedTypes;
  },
  client: NoInfer<{readonly [Name in keyof Api & string]: ClientMethod<InputOf<Api[Name]>>}>,
  options: NoInfer<GatewayOptions<keyof Flat<Api> & string> | GatewayOptions<keyof Api & string>> = {},
): HttpGateway {
  const {channel} = service;
  const settings = readSettings(options, service.types ?? new Map());
  const admission = new Admission(options, fetchRequestReader);
  const components = new Components(givenSchemaNames(options.openapi));
  const backlog = new Backlog(settings.maxTotalQueuedBytes);
  const calls = new RunningCalls(settings);
  const actions = [...service.actions.values()];
  const operations = new Map(actions.map((action) => [action.name, readOperation(action, client, components)]));
  const router = new Router(readRoutes(options.routes ?? {}, operations));
  const servedRoutes = router.routes.filter(({operation}) => !operation.action.nesting);
  const documents = new Map([
    ["/", JSON.stringify(describe(channel, actions, router.routes, settings.keepAliveMs))],
    [
      OPENAPI_PATH,
      JSON.stringify(openApiDocument(channel, servedRoutes, components, options.openapi, settings.securityScheme)),
    ],
  ]);

  const answer = async (reply: Reply): Promise<Response> => {
    const {method, url} = reply.request;
    const meta = await identify(admission, reply);
    const isStripped = strippedPrefix(reply.request).endsWith(settings.prefix);
    const path = routedPath(new URL(url), isStripped ? "" : settings.prefix);
    const document = method === "GET" || method === "HEAD" ? documents.get(path) : undefined;
    if (document) return jsonResponse(document);
    const {route, values} = router.find(method, path);
    return callRoute(reply, route, values, meta, calls);
  };

  const fetch = async (request: Request): Promise<Response> => {
    const reply = new Reply(request, channel, settings, backlog, options.onError);
    const refuse = ({message}: RpcError): Response => reply.failure(new Refusal(403, message));
    const attempt = (): Promise<Response> => answer(reply).catch((error: unknown) => reply.failure(error));
    const response = await withCors(admission, attempt, refuse)(request);
    return request.method === "HEAD" ? new Response(null, response) : response;
  };
  return {fetch, node: toNodeHandler(fetch)};
}

/** A hook's error with a status of its own, such as 429, keeps it. Any other refusal is a 401. */
async function identify(admission: Admission<Request, Meta>, reply: Reply): Promise<Meta | undefined> {
  try {
    const meta: unknown = await admission.identify(reply.request);
    if (meta === undefined || isRecord(meta)) return meta;
    throw new TypeError(
      `"authenticate" must return an object, which becomes the call's meta. It gave a ${typeof meta}.`,
    );
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    const {code, message, cause} = error;
    if (shownFailure(cause, reply, reply.settings.errors)) throw cause;
    // The failure of a call that the hook made is no verdict on the credentials.
    if (code !== "FORBIDDEN" || "status" in error) throw error;
    if (cause !== undefined && !reply.request.signal.aborted) admission.errors.report(cause, reply.request);
    throw new Refusal(401, message);
  }
}

function describe(
  channel: string,
  actions: readonly Action[],
  routes: readonly Route[],
  keepAliveMs: number,
): Description {
  return {
    protocol: PROTOCOL,
    channel,
    abilities: ["values"],
    keepAliveMs: keepAliveMs === Infinity ? 0 : keepAliveMs,
    actions: actions.map((action) => ({
      name: action.name,
      ...(action.path.length > 1 && {path: action.path}),
      kind: action.kind,
      routes: routes.filter(({operation}) => operation.action === action).map(({pattern}) => pattern),
    })),
  };
}
