// A real response can take longer than any short deadline, so these run on a virtual clock, with no socket.
import type {ExecutionContext} from "ava";
import {discover} from "pubsub-rpc/http";
import {finalize, NEVER} from "rxjs";
import {deferred, failure, type HandlersOf, never} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {VirtualClock} from "../support/virtual-clock.ts";
import {gatewayFor} from "./setup.ts";

async function onClock(t: ExecutionContext, handlers: HandlersOf<typeof sample.apiDefinition>) {
  const clock = new VirtualClock();
  t.teardown(() => clock.restore());
  const {fetch} = gatewayFor(t, sample, handlers, {keepAliveMs: 200}).gateway;
  return {clock, api: await discover<typeof sample>("http://gateway.test", {fetch})};
}

test.serial("a timeout cancels the work, and a bad one is refused", async (t) => {
  const started = deferred<AbortSignal>();
  const {api, clock} = await onClock(t, {ask: (_, {signal}) => (started.resolve(signal), never())});
  const failed = failure(api.ask(1, {timeoutMs: 100}));
  const signal = await started.promise;

  await clock.advance(90);
  t.false(signal.aborted);
  await clock.advance(30);
  t.true(signal.aborted);
  t.like(await failed, {code: "TIMEOUT"});
  t.like(await failure(api.ask(1, {timeoutMs: -1})), {name: "RangeError"});
});

test.serial("a quiet stream outlives timeoutMs, and keep-alives do not put off idleTimeoutMs", async (t) => {
  let stopped = false;
  const {api, clock} = await onClock(t, {watch: () => NEVER.pipe(finalize(() => (stopped = true)))});
  const failed = failure(api.watch(1, {timeoutMs: 500, idleTimeoutMs: 1500}).forEach(() => t.fail()));

  await clock.advance(1490);
  t.false(stopped);
  await clock.advance(200);
  t.true(stopped);
  t.like(await failed, {code: "TIMEOUT", message: "Idle timeout: no value came for 1500ms"});
});
