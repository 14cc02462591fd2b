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
  Subject extends {readonly apiDefinition: infer Api} ? NamesIn<Api> : HandlerNames<Subject>,
  Test
>;

/** The actions in a group or on a handle have dotted names. */
type NamesIn<Api> = {[Name in keyof Api]: NamesAt<Name, Api[Name]>}[keyof Api] extends infer Names extends PropertyKey
  ? Names
  : never;

type NamesAt<Name, Member> = Member extends {readonly outType: string}
  ? Name | ("~handle" extends keyof Member ? Dotted<Name, NamesIn<NonNullable<Member["~handle"]>>> : never)
  : Dotted<Name, NamesIn<Member>>;

type HandlerNames<Handlers> = {
  [Name in keyof Handlers]-?: HandlerNamesAt<Name, Handlers[Name]>;
}[keyof Handlers] extends infer Names extends PropertyKey
  ? Names
  : never;

type HandlerNamesAt<Name, Member> =
  Member extends Record<string, object>
    ? Member extends (...args: never) => unknown
      ? Name
      : Dotted<Name, HandlerNames<Member>>
    : Name;

type Dotted<Outer, Inner> = Inner extends string ? `${Outer & string}.${Inner}` : never;
