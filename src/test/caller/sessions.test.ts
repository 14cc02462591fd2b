import {setTimeout as sleep} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import {RpcError} from "pubsub-rpc";
import {firstValueFrom, lastValueFrom, NEVER, of, Subject, toArray} from "rxjs";
import {BusFinder} from "../../lib/caller/finders/bus-finder.ts";
import {DirectFinder} from "../../lib/caller/finders/direct-finder.ts";
import {PROTOCOL_VERSION} from "../../lib/protocol/frames.ts";
import {mostKnown} from "../../lib/protocol/limits.ts";
import {bus, connect, deferred, failure, never, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {switchedLinks} from "../support/switched-link.ts";

const echo = {ask: (input: unknown) => input};

test("a Promise call is two frames after the greeting, and the provider never speaks first", async (t) => {
  const emitter = bus(t);
  serve(t, sample, echo, emitter);
  t.deepEqual(emitter.frames, []);
  const api = sample.client(emitter);
  await api.ask(1);
  await api.ask(2);
  t.deepEqual(emitter.types(), ["hello", "ready", "request", "complete", "request", "complete"]);
  t.deepEqual(JSON.parse(JSON.stringify(emitter.frames)), emitter.frames);
});

test("a session on a bare emitter ends by itself, and the next call starts one with a new id", async (t) => {
  const emitter = bus(t);
  serve(t, sample, echo, emitter);
  const api = sample.client(emitter);
  await api.ask(1);
  t.is(emitter.listenerCount("sample"), 2);
  await until("the session has ended", () => emitter.listenerCount("sample") === 1);
  t.is(await api.ask(2), 2);
  t.is(new Set(emitter.frames.filter(({type}) => type === "request").map(({from}) => from)).size, 2);
});

test("callers that wrap one listener in a new emitter for each call share one listener", async (t) => {
  const emitter = bus(t);
  serve(t, sample, echo, emitter);
  const api = sample.client(() => ({listener: emitter, emitter: {emit: emitter.emit.bind(emitter)}}));
  t.deepEqual(await Promise.all([1, 2, 3].map((input) => api.ask(input))), [1, 2, 3]);
  t.is(emitter.listenerCount("sample"), 2);
});

test("replies can come on another event, with the frame in another argument", async (t) => {
  const [requests, replies] = [bus(t), bus(t)];
  const emitter = {emit: (_: string, frame: unknown) => replies.emit("answers", "event", frame)};
  const onEventResolver = (payload: unknown) => ({payload, emitter});
  serve(t, sample, {ask: (_, {args}) => args.length}, requests, {onEventResolver});
  const options = {listenChannel: "answers", onEventResolver: (_: unknown, payload: unknown) => ({payload})};
  t.is(await sample.call("ask", options, {emitter: requests, listener: replies})(1), 1);
});

test("a resolver that throws, and junk on the emitter, disturb no call", async (t) => {
  const emitter = bus(t, {async: true});
  serve(t, sample, echo, emitter, {onEventResolver: (payload: any) => ({payload: payload.valueOf()})});
  const api = sample.client(emitter);
  const calls = [api.ask(1), api.ask(2, {onEventResolver: () => JSON.parse("{")})];
  for (const junk of [null, undefined, "text", 5, [], {type: "request"}]) emitter.emit("sample", junk);
  t.deepEqual(await Promise.all(calls), [1, 2]);
});

test("the greeting is repeated, also after an emit that threw, until a provider appears", async (t) => {
  const emitter = bus(t);
  let attempts = 0;
  const emit = (channel: string, frame: unknown) => (++attempts < 3 ? JSON.parse("{") : emitter.emit(channel, frame));
  const result = sample.client({emitter: {emit}, listener: emitter}).ask("late");
  await until("it has greeted four times", () => attempts >= 4);
  serve(t, sample, echo, emitter);
  t.is(await result, "late");
});

test("calls are spread among the providers on a bus", async (t) => {
  const emitter = bus(t);
  for (const name of ["a", "b"]) serve(t, sample, {ask: () => name}, emitter);
  const api = sample.client(emitter);
  const names = await Promise.all([1, 2, 3, 4].map((input) => api.ask(input)));
  t.is(names.toSorted((a, b) => a.localeCompare(b)).join(""), "aabb");
});

test("a caller that is never silent for a second still finds a new replica", async (t) => {
  const emitter = bus(t);
  serve(t, sample, {ask: () => "old"}, emitter);
  const api = sample.client(emitter);
  await api.ask(1);
  serve(t, sample, {ask: () => "new"}, emitter);
  await t.notThrowsAsync(until("the replica gets work", async () => (await sleep(100), await api.ask(1)) === "new"));
});

function mutable(emitter: ReturnType<typeof bus>) {
  const wrapper = {
    ...emitter,
    muted: false,
    emit: (channel: string, frame: unknown) => wrapper.muted || emitter.emit(channel, frame),
  };
  return wrapper;
}

test("a provider that stays silent while a newcomer answers has been replaced", async (t) => {
  const emitter = bus(t);
  const page = mutable(emitter);
  serve(t, sample, {ask: never}, page);
  const api = sample.client(emitter, {timeoutMs: 0});
  const stranded = failure(api.ask(1));
  await until("the request has left", () => emitter.types().includes("request"));
  page.muted = true;
  serve(t, sample, {ask: () => "reloaded"}, emitter);
  t.like(await stranded, {code: "PEER_CLOSED", sent: true});
  t.is(await api.ask(1), "reloaded");
});

test("a provider that answers beside a newcomer keeps its streams", async (t) => {
  const emitter = bus(t, {async: true});
  const source = new Subject();
  serve(t, sample, {watch: () => source}, emitter);
  const value = firstValueFrom(sample.client(emitter).watch(1));
  await until("the stream is open", () => source.observed);
  serve(t, sample, {}, emitter);
  await until("two more rounds are over", () => emitter.types().filter((type) => type === "ready").length >= 5);
  source.next("still here");
  t.is(await value, "still here");
});

test("the call after a timeout greets again, and so reaches a successor", async (t) => {
  const emitter = bus(t);
  const page = mutable(emitter);
  serve(t, sample, {ask: () => "old"}, page);
  const api = sample.client(emitter);
  await api.ask(1);
  page.muted = true;
  serve(t, sample, {ask: () => "new"}, emitter);
  t.is((await failure(api.ask(1, {timeoutMs: 10}))).code, "TIMEOUT");
  t.is(await api.ask(1), "new");
});

test("a stream and a call leave in the order in which they were made", async (t) => {
  const order: string[] = [];
  const emitter = bus(t);
  serve(t, sample, {watch: () => (order.push("watch"), of(1)), ask: () => order.push("ask")}, emitter);
  const api = sample.client(emitter);
  await api.ask(1);
  await Promise.all([lastValueFrom(api.watch(1)), api.ask(1)]);
  t.deepEqual(order, ["ask", "watch", "ask"]);
});

test("an input that waits for the greeting is safe from later changes", async (t) => {
  const {api} = connect(t, sample, echo);
  const input = [1];
  const result = api.ask(input);
  input.push(2);
  t.deepEqual(await result, [1]);
});

test("a call on a closed link fails with the cause, and was not sent", async (t) => {
  const {api, link} = connect(t, sample, echo);
  const cause = new Error("unplugged");
  link.close(cause);
  const error = await failure(api.ask(1));
  t.like(error, {code: "PEER_CLOSED", sent: false, cause, channel: "sample", method: "ask"});
  t.regex(error.message, /unplugged/);
});

test("when a broker link goes down its calls fail, new ones wait, and it comes back under a new id", async (t) => {
  const [link, providerLink] = switchedLinks(t, {shared: true});
  const registration = serve(t, sample, {...echo, watch: () => NEVER}, providerLink);
  const api = sample.client(link);
  const stream = failure(lastValueFrom(api.watch(1)));
  await until("the stream is open", () => registration.resourcesStat().subscriptionsCount === 1);

  link.setState({status: "down", cause: new Error("reset")});
  t.like(await stream, {code: "PEER_CLOSED", sent: true});
  const waiting = api.ask("after");
  link.setState({status: "up"});
  t.is(await waiting, "after");
  t.is(registration.resourcesStat().subscriptionsCount, 0, "the old id has said bye");
  t.is(new Set(link.sent.filter(({type}) => type === "request").map(({from}) => from)).size, 2);
});

test("a provider whose broker link was down for a moment ends its callers' streams", async (t) => {
  const [link, providerLink] = switchedLinks(t, {shared: true});
  const registration = serve(t, sample, {...echo, watch: () => NEVER}, providerLink);
  const api = sample.client(link);
  const stream = failure(lastValueFrom(api.watch(1)));
  await until("the stream is open", () => registration.resourcesStat().subscriptionsCount === 1);
  providerLink.setState({status: "down"});
  providerLink.setState({status: "up"});
  t.is((await stream).code, "PEER_CLOSED");
  t.is(await api.ask(1), 1);
});

test("a repeated value is delivered once, and a lost one fails the stream", async (t) => {
  const emitter = bus(t);
  const copies = (frame: any) => (frame.value === "twice" ? 2 : frame.value === "lost" ? 0 : 1);
  const emit = (channel: string, frame: unknown) =>
    Array.from({length: copies(frame)}, () => emitter.emit(channel, frame));
  serve(t, sample, {watch: (values: string[]) => of(...values)}, {...emitter, emit});
  const read = (...values: string[]) => lastValueFrom(sample.client(emitter).watch(values).pipe(toArray()));
  t.deepEqual(await read("a", "twice", "b"), ["a", "twice", "b"]);
  await t.throwsAsync(read("a", "lost", "b"), {code: "PEER_CLOSED", message: /lost/});
  await t.throwsAsync(read("a", "lost"), {code: "PEER_CLOSED", message: /lost/});
});

test("only the provider that was asked can answer a call", async (t) => {
  const emitter = bus(t);
  const answer = deferred<string>();
  serve(t, sample, {ask: () => answer.promise}, emitter);
  const result = sample.client(emitter).ask(1);
  await until("the request has left", () => emitter.types().includes("request"));
  const {from, to, uid} = emitter.frames.find((frame) => frame.type === "request")!;
  emitter.emit("sample", {type: "complete", from: to + 1, to: from, uid, value: "a stranger's"});
  answer.resolve("the provider's");
  t.is(await result, "the provider's");
});

test("a call that waits for the link fails when the link then refuses its greeting", async (t) => {
  const [near] = switchedLinks(t);
  near.setState({status: "down"});
  const failed = failure(sample.client(near).ask(1, {timeoutMs: 2000}));
  near.emit = () => {
    throw new RpcError("FORBIDDEN", "This channel is not listed.");
  };
  near.setState({status: "up"});
  t.like(await failed, {code: "FORBIDDEN", sent: false});
});

test("meta is the call's own, also on an emitter that copies nothing", async (t) => {
  const emitter = bus(t);
  serve(t, sample, {ask: (input, {meta}) => (meta.user ??= input)}, emitter);
  const api = sample.client(emitter, {meta: {}});
  t.deepEqual([await api.ask("ann"), await api.ask("bob")], ["ann", "bob"]);
});

test("a request that has not left when its link goes down is delivered once the link is back", async (t) => {
  const [link, providerLink] = switchedLinks(t);
  serve(t, sample, echo, providerLink);
  const call = sample.client(link).ask("held");
  link.setState({status: "down"});
  link.setState({status: "up"});
  t.is(await call, "held");
});

test("a call fails unsent when its greeting closes the link, or is refused on the spot", async (t) => {
  const [closing, refusing] = switchedLinks(t);
  closing.emit = () => closing.close(new Error("The pipe broke."));
  refusing.emit = () => {
    throw new RpcError("FORBIDDEN", "Not on this channel.");
  };
  t.like(await failure(sample.client(closing).ask(1)), {code: "PEER_CLOSED", sent: false});
  t.like(await failure(sample.client(refusing).ask(1)), {code: "FORBIDDEN", sent: false});
});

test("a call for a provider that a direct link does not have fails without waiting for one", async (t) => {
  const [link] = switchedLinks(t);
  const error = await failure(sample.client(link).ask(1, {provider: 7}));
  t.like(error, {code: "PEER_CLOSED", sent: false});
  t.regex(error.message, /No provider has the id 7/);
});

test("providers() names a provider that is already known, and completes when the link is closed", async (t) => {
  const {api, link} = connect(t, sample, echo);
  await api.ask(1);
  const provider = await firstValueFrom(sample.providers(link));
  t.is(await api.ask(2, {provider}), 2);
  const watching = lastValueFrom(sample.providers(link).pipe(toArray()));
  link.close();
  await watching;
  t.deepEqual(await lastValueFrom(sample.providers(link).pipe(toArray())), []);
});

function finderOf(t: ExecutionContext, shared: boolean) {
  const host = {isBusy: () => false, sayHello() {}, sendHeldCalls() {}, answered() {}, lost() {}, refused() {}};
  const finder = shared ? new BusFinder(host, {newcomerReplaces: false, isBroker: false}) : new DirectFinder(host);
  t.teardown(() => finder.stopTimers());
  const answer = (from: number) => {
    finder.onReady({type: "ready", from, to: 2, version: PROTOCOL_VERSION});
    return finder.known.get(from);
  };
  return {finder, answer};
}

test("a session on a bus forgets a provider that has long been silent, unless it has open calls", (t) => {
  const {finder, answer} = finderOf(t, true);
  answer(1)!.answeredAt -= 11_000;
  Object.assign(answer(3)!, {openCalls: 1}).answeredAt -= 11_000;
  finder.greet();
  answer(5);
  t.deepEqual([...finder.known.keys()], [3, 5]);
});

test("a session that is full of busy providers ignores a newcomer", (t) => {
  const {finder, answer} = finderOf(t, false);
  for (let index = 0; index < mostKnown(false); index++) answer(2 * index + 1)!.openCalls = 1;
  t.is(answer(1001), undefined);
  t.is(finder.known.size, mostKnown(false));
});
