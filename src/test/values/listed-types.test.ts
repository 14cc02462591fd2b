import type {ExecutionContext} from "ava";
import {ObjectId} from "bson";
import {ActionType, type CallOptions, createService, type ValueTypes} from "pubsub-rpc";
import {portLink} from "pubsub-rpc/port";
import {linkPair} from "pubsub-rpc/testing";
import {lastValueFrom, of, toArray} from "rxjs";
import {z} from "zod";
import {bus, failure, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {contentOf, failingAt, HEX, invoice, Money, types, WHOLE, withoutMoney} from "../support/listed-types.ts";

class Declined extends Error {
  constructor(readonly detail: unknown) {
    super("Declined.");
  }
}

const apiDefinition = {
  echo: ActionType.Promise<unknown, any>(),
  cents: ActionType.Promise<Money, number>({input: z.instanceof(Money)}),
  price: ActionType.Promise<void, Money>(),
  meta: ActionType.Promise<void, any>(),
  invoices: ActionType.Observable<void, unknown>(),
  fail: ActionType.Promise<keyof typeof THROWN, void>(),
};

const THROWN = {
  listed: () => new Declined(invoice()),
  unlisted: () => Object.assign(new Error("No."), {detail: invoice()}),
  cause: () => new Error("No.", {cause: new Declined(invoice())}),
  record: () => ({detail: invoice()}),
  itself: invoice,
};

function closing<Pair extends readonly {close(): unknown}[]>(t: ExecutionContext, pair: Pair) {
  t.teardown(() => pair.forEach((link) => link.close()));
  return pair;
}

const WIRES = {
  "a port": (t: ExecutionContext) => {
    const {port1, port2} = new MessageChannel();
    t.teardown(() => port1.close());
    return closing(t, [portLink(port1), portLink(port2)] as const);
  },
  "a network": (t: ExecutionContext) => closing(t, linkPair({network: true})),
  "a bare emitter": (t: ExecutionContext) => {
    const emitter = bus(t);
    return [emitter, emitter] as const;
  },
};

interface Sides {
  provider?: ValueTypes;
  caller?: ValueTypes;
}

function join(t: ExecutionContext, wire: keyof typeof WIRES, client: CallOptions, sides: Sides = {}) {
  const define = (listed: ValueTypes = types) =>
    createService({channel: "till", apiDefinition, errors: [Declined], types: listed});
  const [source, target] = WIRES[wire](t);
  serve(
    t,
    define(sides.provider),
    {
      echo: (value) => value,
      cents: (money) => money.cents,
      price: () => new Money(3),
      meta: (_, {meta}) => meta,
      invoices: () => of(invoice(), invoice()),
      fail: (kind) => Promise.reject(THROWN[kind]()),
    },
    source,
  );
  return define(sides.caller).client(target, client);
}

const WAYS = [
  ["a port", {}],
  ["a network", {}],
  ["a bare emitter", {}],
  ["a bare emitter", {serialization: "jsan"}],
] as const;

for (const [wire, client] of WAYS) {
  const way = "serialization" in client ? `${wire} under serialization` : wire;

  test(`${way}: listed types arrive as themselves in inputs, results, streams and meta`, async (t) => {
    const api = join(t, wire, client);
    t.is(await api.cents(new Money(7)), 7, "a schema sees the instance");
    t.is((await api.price()).cents, 3);
    t.deepEqual((await lastValueFrom(api.invoices().pipe(toArray()))).map(contentOf), [WHOLE, WHOLE]);
    t.deepEqual(contentOf((await api.meta(undefined, {meta: {for: invoice()}})).for), WHOLE);

    const id = new ObjectId(HEX);
    const echoed = await api.echo({rows: [{id}, {id}], byId: new Map([[id, invoice()]])});
    t.true(echoed.rows[0].id.equals(id));
    t.not(echoed.rows[0].id, id);
    t.is(echoed.rows[0].id, echoed.rows[1].id, "one instance stays one");
    t.deepEqual(contentOf(echoed.byId.get(echoed.rows[0].id)), WHOLE);
  });

  test(`${way}: listed types arrive in errors, thrown or returned`, async (t) => {
    const api = join(t, wire, client);
    const declined = await failure(api.fail("listed"));
    t.true(declined instanceof Declined);
    const details = [
      declined.detail,
      (await failure(api.fail("unlisted"))).detail,
      (await failure(api.fail("cause"))).cause.detail,
      (await failure(api.fail("record"))).detail,
      await failure(api.fail("itself")),
      (await api.echo(THROWN.unlisted())).detail,
    ];
    for (const detail of details) t.deepEqual(contentOf(detail), WHOLE);
  });

  const FAULTS = [
    ["a decode that throws", "receiver", failingAt("decode"), "UNSERIALIZABLE", /"decode" of the type "Money".*coin/],
    ["an unlisted type", "receiver", withoutMoney, "INCOMPATIBLE", /type "Money", which its receiver does not list/],
    ["an encode that throws", "sender", failingAt("encode"), "UNSERIALIZABLE", /"encode" of the type "Money".*coin/],
    ["an is that throws", "sender", failingAt("is"), "UNSERIALIZABLE", /"is" of the type "Money".*coin/],
  ] as const;

  for (const [fault, side, faulty, code, message] of FAULTS) {
    test(`${way}: ${fault} fails that call alone, and names the type`, async (t) => {
      const asking = join(t, wire, client, side === "sender" ? {caller: faulty} : {provider: faulty});
      const hearing = join(t, wire, client, side === "sender" ? {provider: faulty} : {caller: faulty});
      const failures = Promise.all(
        [asking.cents(new Money(1)), hearing.price(), lastValueFrom(hearing.invoices()), hearing.fail("listed")].map(
          failure,
        ),
      );
      const beside = await Promise.all([asking, hearing].map((api) => api.echo(new ObjectId(HEX))));
      t.deepEqual(beside.map(String), [HEX, HEX]);
      for (const error of await failures) {
        t.is(error.code, code);
        t.regex(error.message, message);
      }
    });
  }
}

test("an error that is hidden shows none of its listed types", async (t) => {
  const register = {exposeErrors: "listed"} as const;
  const [source, target] = WIRES["a network"](t);
  const till = createService({
    channel: "till",
    apiDefinition,
    types,
    errors: [Declined],
    logger: {error() {}} as never,
  });
  serve(t, till, {fail: (kind) => Promise.reject(THROWN[kind]())}, source, register);
  t.is((await failure(till.client(target).fail("unlisted"))).detail, undefined);
  t.deepEqual(contentOf((await failure(till.client(target).fail("listed"))).detail), WHOLE);
});

test("an instance whose data holds the instance itself is refused", async (t) => {
  const Looped = {...types.Money, encode: (money: Money) => ({money}), decode: () => new Money(0)};
  const looped = {...withoutMoney, Money: Looped};
  const api = join(t, "a port", {}, {provider: looped, caller: looped});
  t.is((await failure(api.echo(new Money(1)))).code, "UNSERIALIZABLE");
  t.is((await failure(api.fail("listed"))).code, "UNSERIALIZABLE");
});

test("a name that objects inherit is no listed type", async (t) => {
  const api = join(t, "a port", {}, {caller: {constructor: types.Money}});
  t.like(await failure(api.echo(new Money(1))), {code: "INCOMPATIBLE"});
});

test("a mistake in the option is named", (t) => {
  const define = (listed: unknown) => () => createService({channel: "till", apiDefinition, types: listed as never});
  for (const wrong of [[Money], new Map(), null, "Money"])
    t.throws(define(wrong), {message: /"types" must be an object/});
  t.throws(define({Money: {...types.Money, decode: undefined}}), {message: /Money.*decode/});
});
