import {fork, spawnSync} from "node:child_process";
import {once} from "node:events";
import {setTimeout as sleep} from "node:timers/promises";
import {portLink} from "pubsub-rpc/port";
import {bundle} from "../support/bundle.ts";
import {deferred, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

const program = (name: string) => bundle(new URL(`programs/${name}.ts`, import.meta.url));

test.heavy("time for which the process was suspended does not count against a call", async (t) => {
  const child = fork(program("sleeper"), {serialization: "advanced"});
  t.teardown(() => void child.kill("SIGKILL"));
  const [asked, woken, told] = [deferred(), deferred<string>(), deferred<unknown>()];
  serve(t, sample, {ask: () => (asked.resolve(), woken.promise), tell: told.resolve}, portLink(child));
  await asked.promise;
  await sleep(50);
  child.kill("SIGSTOP");
  await sleep(2500);
  child.kill("SIGCONT");
  await sleep(300);
  woken.resolve("answered");
  t.is(await told.promise, "answered");
  child.disconnect();
  await once(child, "exit");
});

test.heavy("calls work with no global crypto", (t) => {
  const strip = "data:text/javascript,delete globalThis.crypto; delete process.getBuiltinModule";
  t.is(spawnSync(process.execPath, ["--import", strip, program("echo")], {encoding: "utf8"}).stdout, "undefined 1\n");
});

test.heavy("a cluster's worker is an endpoint, from both ends", (t) => {
  t.is(spawnSync(process.execPath, [program("cluster")], {encoding: "utf8"}).stdout, "worker 1\n");
});
