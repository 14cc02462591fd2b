import {EventEmitter} from "node:events";
import type {ExecutionContext} from "ava";
import {type Link, RpcError} from "pubsub-rpc";
import {createHub, createLink, type CreateLinkOptions, type OpenWire} from "pubsub-rpc/link";
import {serveConformance} from "pubsub-rpc/testing";
import {conformance} from "../../support/conformance.ts";
import {failure, never, serve} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";

/** A double of a `postMessage` that never reports an end, and drops what nobody listens for. `pass` may change a message. */
function pipe(pass = (message: any): unknown[] => [message], deliver: (task: () => void) => unknown = setImmediate) {
  const events = new EventEmitter();
  const end =
    (own: string, other: string): OpenWire<any> =>
    ({receive}) => {
      events.on(own, receive);
      return {
        send: (message) => pass(message).forEach((each) => deliver(() => events.emit(other, each))),
        close: () => events.off(own, receive),
      };
    };
  return {left: end("left", "right"), right: end("right", "left"), bus: end("bus", "bus"), events};
}

const onlyText = (message: unknown) => [JSON.parse(JSON.stringify(message))];
const WIRES: Record<string, [() => ReturnType<typeof pipe>, CreateLinkOptions]> = {
  "a postMessage that carries only text": [() => pipe(onlyText), {}],
  "a synchronous wire for bytes": [
    () => pipe(undefined, (task) => task()),
    {carries: "bytes", maxMessageBytes: 16_000},
  ],
  "a wire that clones": [() => pipe((message) => [structuredClone(message)]), {carries: "clone", remote: false}],
};

for (const [title, [make, options]] of Object.entries(WIRES)) {
  conformance(`createLink on ${title}`, () => {
    const {left, right} = make();
    const [near, far] = [createLink(left, options), createLink(right, options)];
    const stop = serveConformance(far);
    return {near, kill: () => far.close(), close: () => (stop(), near.close(), far.close())};
  });
}

function closing(t: ExecutionContext, link: Link) {
  t.teardown(() => link.close());
  return link;
}

const echo = {ask: (input: unknown) => input ?? never()};

for (const shared of [false, true]) {
  test(`${shared ? "on a bus" : "to one peer"}, no message is over maxMessageBytes, and other traffic is ignored`, async (t) => {
    let largest = 0;
    const wires = pipe((message) => ((largest = Math.max(largest, message.length)), [null, "PSRP!", {}, message]));
    const options = {maxMessageBytes: 1000, shared};
    serve(t, sample, echo, closing(t, createLink(shared ? wires.bus : wires.right, options)));
    const text = "é".repeat(50_000);
    t.is(await sample.client(closing(t, createLink(shared ? wires.bus : wires.left, options))).ask(text), text);
    t.true(largest > 900 && largest <= 1000);
  });
}

test("either side may start late, and with reconnect may start anew", async (t) => {
  const {left, right, events} = pipe();
  const api = sample.client(
    closing(
      t,
      createLink(async (given) => left(given), {reconnect: {minMs: 1}}),
    ),
  );
  const early = api.ask(1);
  await until("it listens", () => events.listenerCount("left"));
  serve(t, sample, echo, closing(t, createLink(right)));
  t.is(await early, 1);

  const cut = failure(api.ask(undefined));
  events.removeAllListeners("right");
  serve(t, sample, echo, closing(t, createLink(right)));
  t.regex((await cut).message, /started anew/);
  t.is(await api.ask(2), 2);
  t.is(events.listenerCount("left"), 1);
});

test("a lost message ends the connection, and no call goes on with a hole", async (t) => {
  let drops = 0;
  const {left, right} = pipe((message) => (drops-- > 0 ? [] : [message]));
  serve(t, sample, echo, closing(t, createLink(right, {reconnect: {minMs: 1}})));
  const api = sample.client(closing(t, createLink(left, {maxMessageBytes: 1000})));
  await api.ask(1);
  drops = 1;
  t.is((await failure(api.ask("x".repeat(5000)))).code, "PEER_CLOSED");
});

test("a transport is not given more than a window ahead of its peer's reading", async (t) => {
  let held: (() => void)[] | undefined;
  const {left, right} = pipe(undefined, (task) => (held ? held.push(task) : setImmediate(task)));
  serve(t, sample, {ask: (input) => input.length}, closing(t, createLink(right)));
  const link = closing(t, createLink(left, {maxMessageBytes: 100_000}));
  await sample.client(link).ask("");
  held = [];
  const large = sample.client(link).ask("x".repeat(10_000_000));
  await until("the link is full", () => link.full);
  t.true(held.length < 20);
  for (const task of held.splice(0)) setImmediate(task);
  held = undefined;
  t.is(await large, 10_000_000);
});

test("a function that throws, or a send that does, closes the link with that cause", async (t) => {
  const fail = () => Promise.reject(new Error("No route."));
  for (const open of [fail, () => ({send: fail})])
    t.regex((await failure(sample.client(createLink(open)).ask(1))).message, /No route/);
  t.regex((await failure(createLink(() => ({}) as never).ready)).message, /has to return \{send, close\}/);
  t.throws(() => createLink(fail, {carries: "json" as never}), {message: /"carries"/});
});

test("a hub gives each peer its identity, and a peer that it refuses does not come back", async (t) => {
  const hub = createHub<{name: string}>({maxPeers: 1});
  t.teardown(() => hub.close());
  t.teardown(sample.register({ask: (_: unknown, {peer}: any) => peer.identity.name} as never, hub).deregister);
  const [first, second] = [pipe(), pipe()];
  const link = closing(t, createLink(first.left, {reconnect: true}));
  hub.accept(first.right, {name: "Ada"});
  t.is(await sample.client(link).ask(0), "Ada");

  const extra = createLink(second.left);
  hub.accept(second.right, {name: "Bo"});
  t.regex((await failure(extra.ready)).message, /maxPeers/);
  hub.peers[0]!.close(new RpcError("FORBIDDEN", "Logged out."));
  await until("the link has closed", () => link.state.status === "closed");
  await until("no listener remains", () => first.events.eventNames().length + second.events.eventNames().length === 0);
});
