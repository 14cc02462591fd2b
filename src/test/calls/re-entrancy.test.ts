import {finalize, lastValueFrom, Subject} from "rxjs";
import {bus, connect, deferred, failure, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

test("a call made while another's request is being emitted does not overtake it", async (t) => {
  const emitter = bus(t);
  const seen: unknown[] = [];
  let inner: Promise<unknown> | undefined;
  emitter.on("sample", function spy({input}) {
    if (input !== "outer") return;
    emitter.removeListener("sample", spy);
    inner = api.ask("inner");
  });
  serve(t, sample, {ask: (input) => seen.push(input)}, emitter);
  const api = sample.client(emitter, {timeoutMs: 1000});
  await Promise.all([api.ask("outer"), inner]);
  t.deepEqual(seen, ["outer", "inner"]);
});

test("a handler can call itself through a synchronous emitter, to any depth", async (t) => {
  const emitter = bus(t);
  const api = sample.client(emitter, {timeoutMs: 10_000});
  serve(t, sample, {ask: (depth) => (depth > 0 ? api.ask(depth - 1) : "bottom")}, emitter);
  t.is(await api.ask(3000), "bottom");
});

test("a stream's end reaches the caller before its source's teardown can deregister", async (t) => {
  for (const fails of [false, true]) {
    const source = new Subject();
    const {api, registration} = connect(t, sample, {
      watch: () => source.pipe(finalize((): void => registration.deregister())),
    });
    const ended = lastValueFrom(api.watch(1), {defaultValue: "completed"}).catch(({message}) => message);
    await until("the source has a subscriber", () => source.observed);
    if (fails) source.error(new Error("failed"));
    else source.complete();
    t.is(await ended, fails ? "failed" : "completed");
  }
});

test("a notification whose handler deregisters was delivered, and resolves", async (t) => {
  const emitter = bus(t);
  const registration = serve(t, sample, {tell: (): void => registration.deregister()}, emitter);
  await t.notThrowsAsync(sample.client(emitter).tell(1));
});

test("a notification that was handed to the link resolves, although the link is closed at once", async (t) => {
  const heard = deferred<string>();
  const {api, link} = connect(t, sample, {ask: () => 1, tell: heard.resolve});
  await api.ask(1);
  const told = api.tell("last words");
  link.close();
  await told;
  t.is(await heard.promise, "last words");
  t.like(await failure(api.tell("too late")), {code: "PEER_CLOSED", sent: false});
});
