import {once} from "node:events";
import {type AddressInfo, connect, createServer} from "node:net";
import {pipeline} from "node:stream";
import type {ExecutionContext} from "ava";
import fc from "fast-check";
import {httpHub} from "pubsub-rpc/http";
import {firstValueFrom, interval, lastValueFrom, map} from "rxjs";
import {urlOf} from "../../gateway/setup.ts";
import {deferred, failure, serve} from "../../support/connect.ts";
import {listen, pooledFetch} from "../../support/http/mounts.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {echoHub, openByHand, reach, served} from "./rig.ts";

const bodyOf = (init: RequestInit) => Buffer.from((init.body ?? []) as Uint8Array);

test("POSTs go one at a time, merge what has queued, and keep the id out of the URL", async (t) => {
  const {url, asked} = await served(t);
  const seen = {posts: 0, open: 0, mostOpen: 0, urls: new Set<string>()};
  const {api} = reach(t, url, {
    async fetch(to, init) {
      seen.urls.add(to);
      seen.posts++;
      seen.mostOpen = Math.max(seen.mostOpen, ++seen.open);
      return pooledFetch(to, init).finally(() => seen.open--);
    },
  });
  const inputs = Array.from({length: 2000}, (_, at) => at);
  await Promise.all(inputs.map((input) => api.ask(input)));
  t.deepEqual(asked, inputs);
  t.deepEqual([seen.mostOpen, [...seen.urls]], [1, [`${url}/`]]);
  t.true(seen.posts < 20);
});

test("a POST that a proxy repeats, whole or in part, runs its call once and disturbs nothing", async (t) => {
  const {url, asked} = await served(t);
  const {api, states} = reach(t, url, {
    async fetch(to, init) {
      const body = bodyOf(init);
      if (body.length > 0)
        for (const end of [5, undefined]) await pooledFetch(to, {...init, body: body.subarray(0, end)});
      return pooledFetch(to, init);
    },
  });
  for (const input of ["first", "next"]) t.is(await api.ask(input), input);
  t.deepEqual(asked, ["first", "next"]);
  t.deepEqual(states, ["down", "up"]);
});

for (const when of ["before", "after"]) {
  test(`a POST whose socket is closed ${when} the hub has read it is sent again`, async (t) => {
    const {hub, asked} = echoHub(t);
    let cuts = 0;
    const {url, close} = await listen((request, response) => {
      if (cuts === 0) return hub.node(request, response);
      cuts--;
      if (when === "before") return void request.socket.destroy();
      response.end = () => response.destroy();
      hub.node(request, response);
    });
    t.teardown(close);
    const {api, states} = reach(t, url);
    await api.ask("greeted");
    cuts = 2;
    for (const input of ["cut", "next"]) t.is(await api.ask(input), input);
    t.is(cuts, 0);
    t.deepEqual(asked, ["greeted", "cut", "next"]);
    t.deepEqual(states, ["down", "up"]);
  });
}

test("a POST that never gets an answer ends the connection, with the cause", async (t) => {
  const {url, asked} = await served(t);
  const {api} = reach(t, url, {
    fetch: (to, init) => (bodyOf(init).includes("cut") ? Promise.reject(new Error("reset")) : pooledFetch(to, init)),
  });
  const {code, message} = await failure(api.ask("cut"));
  t.is(code, "PEER_CLOSED");
  t.regex(message, /cannot be reached: reset/);
  await api.ask("next");
  t.deepEqual(asked, ["next"]);
});

test("a POST that is lost ends the connection, and nothing after it runs", async (t) => {
  const {url, asked} = await served(t);
  const swallowed = deferred();
  const {api} = reach(t, url, {
    async fetch(to, init) {
      if (!bodyOf(init).includes("lost")) return pooledFetch(to, init);
      swallowed.resolve();
      return new Response(null, {status: 204});
    },
  });
  const lost = failure(api.ask("lost"));
  await swallowed.promise;
  t.is((await failure(api.ask("after"))).code, "PEER_CLOSED");
  t.is((await lost).code, "PEER_CLOSED");
  t.deepEqual(asked, []);
});

test("a POST that reaches a hub that does not know its id ends the link's connection", async (t) => {
  const [one, other] = [await served(t), await served(t)];
  const {api} = reach(t, one.url, {
    fetch: (to, init) => pooledFetch(bodyOf(init).includes("astray") ? other.url : to, init),
  });
  const error = await failure(api.ask("astray"));
  t.is(error.code, "PEER_CLOSED");
  t.regex(error.message, /404.*keep each client on one server/);
  t.is(await api.ask(1), 1);
});

test("a peer that sends another peer's frames neither reads nor cancels that peer's calls", async (t) => {
  const {url, hub, running} = await served(t);
  const sent: Buffer[] = [];
  const cancel = deferred();
  let isHeldBack = false;
  const {api} = reach(t, url, {
    async fetch(to, init) {
      if (init.body) sent.push(bodyOf(init));
      if (isHeldBack) return (cancel.resolve(), new Response(null, {status: 204}));
      return pooledFetch(to, init);
    },
  });
  const secret = deferred<unknown>();
  const subscription = api.watch("secret").subscribe(secret.resolve);
  await secret.promise;
  isHeldBack = true;
  subscription.unsubscribe();
  await cancel.promise;

  const {post, reader, id} = await openByHand(hub);
  t.regex(id, /^[\da-f]{32}$/);
  t.is((await post("", {"rpc-connection": hub.peers[0]!.id})).status, 404);
  t.is((await post(Buffer.concat(sent.filter((body) => !body.includes("secret"))))).status, 204);
  hub.peers[1]!.close();
  let heard = "";
  for (let chunk; (chunk = (await reader.read()).value);) heard += atob(Buffer.from(chunk).toString().slice(6));
  t.regex(heard, /maxFrameBytes/);
  t.notRegex(heard, /secret/);
  t.is(running(), 1);
});

test("a server that restarts under load leaves no call hanging and runs none twice", async (t) => {
  const first = await served(t);
  const {api} = reach(t, first.url);
  const stream = failure(lastValueFrom(api.watch(0)));
  const second = echoHub(t);
  const codes = new Set<string>();
  let next = 0;
  const load = Array.from({length: 20}, async () => {
    while (second.asked.length < 200 && next < 100_000) await api.ask(next++).catch(({code}) => codes.add(code));
  });
  await until("calls are flowing", () => first.asked.length > 200);
  await first.close();
  t.teardown((await listen(second.hub.node, Number(new URL(first.url).port))).close);
  await Promise.all(load);

  const ran = [...first.asked, ...second.asked];
  t.is(new Set(ran).size, ran.length);
  t.true(second.asked.length >= 200);
  t.deepEqual([...codes.add((await stream).code)], ["PEER_CLOSED"]);
});

test("a peer that stops reading is dropped, and others go on", async (t) => {
  const hub = httpHub({maxQueuedBytes: 2 ** 20});
  const block = "x".repeat(200_000);
  serve(t, sample, {ask: (input: unknown) => input, watch: () => interval(1).pipe(map(() => block))}, hub);
  const {url, close} = await listen(hub.node);
  t.teardown(close);
  let isReading = true;
  const stall = new TransformStream({
    transform: (chunk, out) => (isReading ? out.enqueue(chunk) : new Promise(() => {})),
  });
  const slow = reach(t, url, {
    async fetch(to, init) {
      const response = await pooledFetch(to, init);
      return init.method ? response : new Response(response.body!.pipeThrough(stall), response);
    },
  });
  await slow.api.ask(1);
  const [peer] = hub.peers;
  isReading = false;
  slow.api.watch(0).subscribe({error: () => {}});
  t.like((await lastValueFrom(peer!.states)).cause, {code: "LIMIT_EXCEEDED"});
  t.is(await reach(t, url).api.ask(2), 2);
});

/** It counts idleness in beats, since a stall of this process would hold up the keep-alives too. */
async function idleClosingProxy(t: ExecutionContext, url: string, idleBeats: number) {
  const proxy = createServer((near) => {
    pipeline(near, connect(Number(new URL(url).port), "127.0.0.1"), near, () => {});
    let [traffic, idle] = [0, 0];
    const beating = setInterval(() => {
      idle = traffic === near.bytesRead + near.bytesWritten ? idle + 1 : 0;
      traffic = near.bytesRead + near.bytesWritten;
      if (idle === idleBeats) near.destroy();
    }, 50);
    near.on("close", () => clearInterval(beating));
  });
  await unbooked(() => once(proxy.listen(0, "127.0.0.1"), "listening"));
  t.teardown(() => void proxy.close());
  return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
}

test.serial("keep-alives hold the stream open through a proxy that closes idle connections", async (t) => {
  const through = async (keepAliveMs: number) =>
    reach(t, await idleClosingProxy(t, (await served(t, {keepAliveMs})).url, 12));
  const kept = await through(50);
  await kept.link.ready;
  const unkept = await through(0);
  await until("the proxy has twice closed the stream without them", () => unkept.states.length >= 5);
  t.deepEqual(kept.states, ["down", "up"]);
  t.is(await firstValueFrom(kept.api.watch(1)), 1);
});

test("the stream's headers keep caches, compression and nginx from holding events back", async (t) => {
  const {response, reader} = await openByHand(echoHub(t).hub);
  t.like(Object.fromEntries(response.headers), {"cache-control": "no-store, no-transform", "x-accel-buffering": "no"});
  await reader.cancel();
});

test("a POST that is too large, or overtakes one that is being read, ends the connection", async (t) => {
  const {hub} = echoHub(t);
  t.is((await (await openByHand(hub)).post(new Uint8Array(600_000))).status, 413);
  const {post} = await openByHand(hub);
  void post(new ReadableStream());
  t.is((await post("")).status, 409);
  t.is(hub.peers.length, 0);
});

test.serial("fuzzed POSTs get a clear status, change no prototype and leave no peer", async (t) => {
  const {url, hub} = await served(t);
  const sent: Buffer[] = [];
  const {api} = reach(t, url, {fetch: (to, init) => (sent.push(bodyOf(init)), pooledFetch(to, init))});
  await api.ask(JSON.parse('{"__proto__": {"polluted": 1}}'));
  await api.ask(new Map([[1n, [new Date(0), /a/]]]));
  const honest = Buffer.concat(sent);

  const damaged = fc.array(fc.tuple(fc.nat(honest.length - 1), fc.nat(255)), {maxLength: 4}).map((changes) => {
    const bytes = new Uint8Array(honest);
    for (const [at, byte] of changes) bytes[at] = byte;
    return bytes;
  });
  const headers = fc.dictionary(
    fc.constantFrom("rpc-offset", "rpc-connection", "content-type", "content-length", "origin"),
    fc.string(),
    {maxKeys: 1},
  );
  const statuses = new Set<number>();
  const property = fc.asyncProperty(
    fc.oneof(damaged, fc.uint8Array()),
    headers,
    fc.nat(honest.length),
    async (body, more, cut) => {
      const {post, reader} = await openByHand(hub);
      statuses.add((await post(body.slice(0, cut), more)).status);
      statuses.add((await post(body.slice(cut), {"rpc-offset": `${Math.min(cut, body.length)}`})).status);
      await reader.cancel().catch(() => {});
    },
  );
  await fc.assert(property, {seed: 5, numRuns: 600});

  t.deepEqual(
    [...statuses].sort((a, b) => a - b),
    [204, 403, 404, 409, 415],
  );
  t.false("polluted" in {});
  t.is(hub.peers.length, 1);
  t.is(await api.ask(1), 1);
});

test("a client that writes all of an oversized POST before it reads gets its 413", async (t) => {
  const {hub} = echoHub(t);
  const {id} = await openByHand(hub);
  const {port} = new URL(await urlOf(t, hub));
  const socket = connect(Number(port), "127.0.0.1").pause();
  t.teardown(() => void socket.destroy());
  const body = Buffer.alloc(20_000_000);
  const headers = `Rpc-Connection: ${id}\r\nRpc-Offset: 0\r\nContent-Type: application/octet-stream`;
  socket.write(`POST / HTTP/1.1\r\nHost: a\r\n${headers}\r\nContent-Length: ${body.length}\r\n\r\n`);
  t.falsy(await new Promise((resolve) => socket.write(body, resolve)));
  const [answer] = await once(socket.resume(), "data");
  t.regex(String(answer), /^HTTP\/1.1 413/);
});
