import type {ExecutionContext} from "ava";
import {ActionType, createService} from "pubsub-rpc";
import type {GatewayOptions} from "pubsub-rpc/http";
import {z} from "zod";
import {gatewayFor} from "./setup.ts";

const criteria = z
  .object({
    limit: z.int(),
    ratio: z.number(),
    active: z.boolean(),
    name: z.string(),
    email: z.email(),
    order: z.enum(["up", "down"]),
    ids: z.array(z.int()),
    point: z.tuple([z.number(), z.number()]),
    filter: z.object({role: z.string(), age: z.int(), teams: z.array(z.int())}).partial(),
    owner: z.object({role: z.string(), age: z.int()}),
    items: z.array(z.object({id: z.int(), at: z.date().optional()})),
    stock: z.record(z.string(), z.int()),
    levels: z.set(z.int()),
    prices: z.map(z.int(), z.bigint()),
    since: z.date(),
    until: z.iso.datetime({offset: true}),
    loosely: z.coerce.date(),
    big: z.bigint(),
    "page[size]": z.int(),
  })
  .partial();

const searches = createService({
  channel: "searches",
  callTimeoutMs: 60_000,
  apiDefinition: {
    search: ActionType.Promise({input: criteria, output: z.object({found: z.int()})}),
    exact: ActionType.Promise({input: z.strictObject({id: z.int()}), output: z.object({found: z.int()})}),
    reset: ActionType.Promise({input: z.void(), output: z.object({found: z.int()})}),
    untyped: ActionType.Promise<unknown, {found: number}>(),
  },
});

/** A gateway whose actions put their inputs in `seen`. `inputOf` gives a request's input, or its failure. */
export function searchGateway(t: ExecutionContext, options: Omit<GatewayOptions, "routes"> = {}) {
  const seen: unknown[] = [];
  const note = (input: unknown) => ({found: seen.push(input)});
  const {gateway, send} = gatewayFor(
    t,
    searches,
    {search: note, exact: note, reset: note, untyped: note},
    {...options, routes: {search: "GET /search", exact: "PUT /exact/:id", untyped: "GET /untyped"}},
  );
  const inputOf = async (line: string, body?: string, headers = {}): Promise<any> => {
    const response = await send(line, {body, headers: {...(body && {"content-type": "application/json"}), ...headers}});
    const {error} = (await response.json()) as {error?: unknown};
    return error ?? seen.at(-1);
  };
  return {gateway, seen, inputOf};
}
