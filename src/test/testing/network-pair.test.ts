import type {ExecutionContext} from "ava";
import {ActionType, createService} from "pubsub-rpc";
import {conformanceCases, linkPair, serveConformance, testClient} from "pubsub-rpc/testing";
import {failure, never} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";

const service = createService({
  channel: "pair",
  apiDefinition: {echo: ActionType.Promise<unknown, any>(), fail: ActionType.Promise(), hang: ActionType.Promise()},
});
const handlers = {
  echo: (value: unknown) => value,
  fail: function failInHandler() {
    throw Object.assign(new Error("No."), {
      status: 404,
      client: new (class Pool {
        password = "secret";
      })(),
    });
  },
  hang: never,
};

function pair(t: ExecutionContext) {
  const links = linkPair({network: true});
  t.teardown(() => links[0].close());
  return links;
}

test("what only a port carries is refused, with its path", async (t) => {
  const value = {key: await crypto.subtle.generateKey({name: "AES-GCM", length: 128}, true, ["encrypt"])};
  const error = await failure(testClient(service, handlers, {network: true}).echo(value));
  t.is(error.code, "UNSERIALIZABLE");
  t.regex(error.message, /input\.key is a CryptoKey/);
});

test("a Blob arrives, unless it is past the limit of the real link", async (t) => {
  const api = testClient(service, handlers, {network: {maxFrameBytes: 4096}});
  const large = new Blob([new Uint8Array(5000)]);
  t.is((await failure(api.echo(large))).code, "LIMIT_EXCEEDED");
  t.is(await (await api.echo(new Blob(["hi"]))).text(), "hi");
  t.is((await testClient(service, handlers).echo(large)).size, 5000);
});

test("the default limits hold", async (t) => {
  const deep = Array.from({length: 300}).reduce((inner) => [inner], 0);
  t.is((await failure(testClient(service, handlers, {network: true}).echo(deep))).code, "LIMIT_EXCEEDED");
  t.deepEqual(await testClient(service, handlers).echo(deep), deep);
});

test("an error loses its stack and the fields that are not data", async (t) => {
  const local = await failure(testClient(service, handlers).fail());
  const remote = await failure(testClient(service, handlers, {network: true}).fail());
  t.deepEqual([local.status, local.client, /failInHandler/.test(local.stack)], [404, {password: "secret"}, true]);
  t.deepEqual([remote.status, remote.client, /failInHandler/.test(remote.stack)], [404, undefined, false]);
});

test("closing one link closes both, and fails the calls", async (t) => {
  const [source, target] = pair(t);
  t.teardown(service.register(handlers, source).deregister);
  const api = service.client(target);
  await api.echo(1);
  const hanging = failure(api.hang());
  source.close();
  t.is((await hanging).code, "PEER_CLOSED");
  await until("the other link has closed", () => target.state.status === "closed");
});

test("a mistake in the option is named", (t) => {
  t.throws(() => linkPair({network: "yes" as never}), {message: /"network" must be/});
  t.throws(() => linkPair({network: {maxFrameBytes: -1}}), {message: /maxFrameBytes/});
});

const cases = conformanceCases(() => {
  const [near, far] = linkPair({network: true});
  serveConformance(far);
  return {near, close: () => near.close(), kill: () => far.close()};
});
for (const {name, run} of cases) test(`conformance: ${name}`, (t) => t.notThrowsAsync(run()));
