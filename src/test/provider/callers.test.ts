import type {ExecutionContext} from "ava";
import type {Context} from "pubsub-rpc";
import {Observable} from "rxjs";
import {EVERYONE, PROTOCOL_VERSION} from "../../lib/protocol/frames.ts";
import {Allowance} from "../../lib/provider/allowance.ts";
import {Callers} from "../../lib/provider/callers.ts";
import {bus, deferred, type HandlersOf, never, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

test("a provider remembers a bounded number of idle callers, and every busy one", (t) => {
  const callers = new Callers(false, () => new Allowance(() => ({}), false));
  callers.greet(1, undefined).running.add({uid: 1} as never);
  for (let id = 2; id <= 1000; id++) callers.greet(id, undefined);
  t.is(callers.present().length, 64);
  t.deepEqual(
    [1, 2, 1000].map((id) => callers.get(id)?.id),
    [1, undefined, 1000],
  );
});

test("an idle caller on a bus is forgotten after a minute", (t) => {
  const callers = new Callers(true, () => new Allowance(() => ({}), false));
  callers.greet(1, undefined).greetedAt -= 61_000;
  callers.greet(2, undefined).greetedAt -= 59_000;
  callers.greet(3, undefined);
  t.deepEqual(
    callers.present().map(({id}) => id),
    [2, 3],
  );
});

test("a request from a caller that has not greeted does not run, and one that is replayed after a bye does not either", async (t) => {
  const emitter = bus(t);
  let runs = 0;
  serve(t, sample, {ask: () => ++runs}, emitter);
  await sample.client(emitter).ask(1);
  const [hello, , request] = emitter.frames;
  emitter.emit("sample", {...request, from: 7});
  t.like(emitter.frames.at(-1), {type: "bye", to: 7});
  for (const frame of [{type: "bye", from: request!.from, to: 0}, hello, request]) emitter.emit("sample", frame);
  t.is(runs, 1);
});

/** A provider on a synchronous bus. `say` sends it a frame from session 2, and gives what it answers. */
function byHand(t: ExecutionContext, handlers: HandlersOf<typeof sample.apiDefinition>) {
  const emitter = bus(t);
  const registration = serve(t, sample, handlers, emitter);
  const say = (frame: object) => {
    const before = emitter.frames.length;
    emitter.emit("sample", {from: 2, to: EVERYONE, ...frame});
    return emitter.frames.slice(before + 1);
  };
  const greet = (version = PROTOCOL_VERSION) => say({type: "hello", version})[0]!.from;
  return {say, greet, registration};
}

test("a request runs once however often it arrives, and not at all if it names no provider", (t) => {
  let runs = 0;
  const {say, greet} = byHand(t, {ask: () => ++runs});
  const request = {type: "request", to: greet(), uid: 1, name: "ask"};
  say(request);
  say(request);
  say({...request, to: EVERYONE, uid: 2});
  t.is(runs, 1);
});

test("a caller of another protocol version is answered, but stays a stranger", (t) => {
  const {say, greet} = byHand(t, {ask: () => t.fail()});
  const to = greet(PROTOCOL_VERSION + 1);
  t.like(say({type: "ping", to}), [{type: "bye"}]);
  t.like(say({type: "request", to, uid: 1, name: "ask"}), [{type: "bye"}]);
});

test("a bye to one provider ends the caller's calls there, and is answered", (t) => {
  const {say, greet, registration} = byHand(t, {ask: never});
  const to = greet();
  say({type: "request", to, uid: 1, name: "ask"});
  t.is(registration.resourcesStat().subscriptionsCount, 1);
  t.like(say({type: "bye", to}), [{type: "bye", to: 2}]);
  t.is(registration.resourcesStat().subscriptionsCount, 0);
});

test("a signal that is first read after its call was cancelled has aborted", (t) => {
  const contexts: Context[] = [];
  const {say, greet} = byHand(t, {ask: (_, context) => (contexts.push(context), never())});
  const to = greet();
  say({type: "request", to, uid: 1, name: "ask"});
  say({type: "cancel", to, uid: 1});
  t.true(contexts[0]?.signal.aborted);
});

test("an Observable that is returned after its call was cancelled is never subscribed to", async (t) => {
  const source = deferred<Observable<never>>();
  let subscribed = false;
  const {say, greet} = byHand(t, {watch: () => source.promise});
  const to = greet();
  say({type: "request", to, uid: 1, name: "watch", kind: "observable"});
  say({type: "cancel", to, uid: 1});
  source.resolve(new Observable(() => void (subscribed = true)));
  await source.promise;
  t.false(subscribed);
});
