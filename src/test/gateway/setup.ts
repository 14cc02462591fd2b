import type {ExecutionContext} from "ava";
import {ActionType, createService, type Service} from "pubsub-rpc";
import {discover, type DiscoverOptions, type GatewayOptions, httpGateway} from "pubsub-rpc/http";
import {of} from "rxjs";
import {z} from "zod";
import {connect, type HandlersOf} from "../support/connect.ts";
import {listen, type Mountable, pooledFetch} from "../support/http/mounts.ts";
import {sample} from "../support/sample.ts";

export const JSON_TYPE = {"content-type": "application/json"};

/** A gateway before the handlers, with requests that need no socket. `reported` has what `onError` saw. */
export function gatewayFor<Api>(
  t: ExecutionContext,
  service: Service<Api>,
  handlers: HandlersOf<Api>,
  options: NoInfer<GatewayOptions<keyof Api & string>> = {},
) {
  const connection = connect(t, service, handlers, {register: {logger: SILENT}});
  const reported: any[] = [];
  const gateway = httpGateway(service, connection.api as never, {onError: (error) => reported.push(error), ...options});
  const send = (line: string, init: RequestInit = {}) => {
    const [method, path] = line.split(" ");
    return gateway.fetch(new Request(`http://gateway.test${path}`, {method, ...init}));
  };
  const json = async (line: string, value?: unknown) =>
    read(await send(line, value === undefined ? {} : {headers: JSON_TYPE, body: JSON.stringify(value)}));
  return {...connection, gateway, reported, send, json};
}

export const SILENT = {error() {}, warn() {}, info() {}, verbose() {}, debug() {}};

export async function read(response: Response): Promise<{status: number; body: any}> {
  const text = await response.text();
  return {status: response.status, body: text ? JSON.parse(text) : undefined};
}

/** Serves on loopback until teardown. */
export async function urlOf(t: ExecutionContext, {node}: Pick<Mountable, "node">) {
  const {url, close} = await listen(node);
  t.teardown(close);
  return url;
}

/** A discovered client of the sample service, over a real connection. */
export async function discovered(
  t: ExecutionContext,
  handlers: HandlersOf<typeof sample.apiDefinition>,
  options: DiscoverOptions = {},
) {
  const {gateway} = gatewayFor(t, sample, handlers);
  return discover<typeof sample>(await urlOf(t, gateway), {fetch: pooledFetch, ...options});
}

const id = z.int();
const tree = z.object({
  at: z.date(),
  get children() {
    return z.array(tree);
  },
});

export const filter = z.object({
  limit: z.int().optional(),
  ratio: z.number().nullable().optional(),
  admin: z.boolean().optional(),
  name: z.string().optional(),
  ids: z.array(id).optional(),
  since: z.date().optional(),
  big: z.bigint().optional(),
  page: z.union([z.int(), z.literal("last")]).optional(),
  range: z.object({from: z.date()}).meta({id: "a/range"}).optional(),
  tags: z.set(z.string()).optional(),
});

export const people = createService({
  channel: "people",
  callTimeoutMs: 60_000,
  apiDefinition: {
    list: ActionType.Promise({input: filter, output: z.unknown()}),
    get: ActionType.Promise({input: z.object({id}), output: z.object({id, joined: z.date()})}),
    create: ActionType.Promise({input: z.object({name: z.string()}), output: z.unknown()}),
    update: ActionType.Promise({input: z.object({id, name: z.string()}), output: z.unknown()}),
    remove: ActionType.Promise({input: id, output: z.void()}),
    me: ActionType.Promise<void, string>(),
    square: ActionType.Promise({input: z.number(), output: z.number()}),
    plant: ActionType.Promise({input: tree, output: tree}),
    count: ActionType.Observable({input: z.object({to: id}), output: id}),
    log: ActionType.Notification({input: z.string()}),
  },
});

export const routes = {
  "/people": {list: "list", get: "get", create: "create", update: "update"},
  remove: "DELETE /people/:personId",
  me: "GET /people/me",
  square: ["GET /square", "GET /square/:n"],
  count: "GET /count/:to",
} as const;

export const handlers: HandlersOf<typeof people.apiDefinition> = {
  list: (input) => input,
  get: ({id}) => ({id, joined: new Date(0)}),
  create: (input) => input,
  update: (input) => input,
  remove: () => {},
  me: () => "me",
  square: (n) => n * n,
  plant: (input) => input,
  count: ({to}) => of(...[1, 2, 3].filter((n) => n <= to)),
  log: () => {},
};
