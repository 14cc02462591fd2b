import type {AllData, CallOptions, Chain, Client, Context, Handlers, Link, RegisterOptions, Service} from "../index.ts";
import {linkPair, type LinkPairOptions} from "./link-pair.ts";

/** A client joined to the handlers through a `linkPair`, so that schemas, errors and cloning act as they do for real. */
export function testClient<Api, Args extends unknown[] | void, const Added extends readonly unknown[] = []>(
  service: Service<Api, Args>,
  handlers: NoInfer<Handlers<Api, Context<AllData<Added>, Link, never>>>,
  options: LinkPairOptions & {register?: RegisterOptions<unknown[], Chain<Added, Link>>; client?: CallOptions} = {},
): Client<Api> {
  const [providerSide, callerSide] = linkPair(options);
  // Nobody closes these links, so a network's heartbeats would go on for ever.
  service.register(handlers as never, providerSide, {heartbeatMs: 0, ...options.register} as never);
  return service.client(callerSide, {heartbeatMs: 0, ...options.client} as never) as Client<Api>;
}

/** One test for each action of a service, or of an object of handlers. It fails to compile when an action has none. */
export type ApiTests<Subject, Test = () => unknown> = Record<
  Subject extends {readonly apiDefinition: infer Api} ? keyof Api : keyof Subject,
  Test
>;
