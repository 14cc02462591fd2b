import {once} from "node:events";
import {createServer} from "node:http";
import {type AddressInfo, connect} from "node:net";
import {PassThrough} from "node:stream";
import {setTimeout as sleep} from "node:timers/promises";
import {Packr} from "msgpackr";
import {RpcError} from "pubsub-rpc";
import {socketLink, streamLink} from "pubsub-rpc/socket";
import {firstValueFrom, interval, lastValueFrom, map, NEVER, Observable, toArray} from "rxjs";
import {collect, failure, serve} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {message} from "../../support/messages.ts";
import {sample} from "../../support/sample.ts";
import {closing, tcpHub} from "../../support/sockets.ts";

const echo = {ask: (input: unknown) => input};

test("a frame past either side's limit fails its call, and the connection lives", async (t) => {
  const {hub, link} = await tcpHub(t, {maxFrameBytes: 4096});
  serve(
    t,
    sample,
    {ask: (input) => (input === "throw" ? Promise.reject(new Error("x".repeat(5000))) : "x".repeat(input.length * 10))},
    hub,
  );
  const api = sample.client(link());
  await api.ask("");
  const [peer] = hub.peers;
  t.like(await failure(api.ask("x".repeat(5000))), {code: "LIMIT_EXCEEDED", sent: false});
  for (const input of ["x".repeat(500), "throw"])
    t.like(await failure(api.ask(input)), {code: "LIMIT_EXCEEDED", sent: true});
  t.is(await api.ask("x"), "x".repeat(10));
  t.deepEqual(hub.peers, [peer]);
});

test("a peer that announces too much, or talks nonsense, is told why and dropped, while others go on", async (t) => {
  const {hub, link, raw} = await tcpHub(t);
  serve(t, sample, echo, hub);
  const api = sample.client(link());
  const offences: [Uint8Array, RegExp][] = [
    [Buffer.from([1, 0, 0, 1, 0xf1]), /over the limit of 16777216 bytes/],
    [message(0xf1, "[".repeat(1000)), /nests more than 256/],
    [Buffer.from("GET / HTTP/1.1\r\n\r\n"), /not pubsub-rpc's messages/],
  ];
  for (const [bytes, reason] of offences) {
    const {socket, lastWords} = await raw();
    socket.write(bytes);
    t.regex(await lastWords, reason);
    t.is(await api.ask("fine"), "fine");
  }
  await until("only the honest peer is left", () => hub.peers.length === 1);
});

test("text that the core decodes is held to the link's limits too", async (t) => {
  const {hub, link} = await tcpHub(t);
  let doubling: unknown[] = [1];
  for (let level = 0; level < 40; level++) doubling = [doubling, doubling];
  serve(t, sample, {ask: (input) => (input ? t.fail() : Promise.reject(doubling))}, hub);
  const api = sample.client(link());
  await t.throwsAsync(api.ask(doubling, {serialization: "jsan"}), {code: "LIMIT_EXCEEDED"});
  await t.throwsAsync(api.ask(false), {code: "LIMIT_EXCEEDED"});
});

test("a peer that stops reading is dropped with a clear error, and others are served", async (t) => {
  const {hub, link} = await tcpHub(t, {maxQueuedBytes: 2 ** 20});
  serve(t, sample, {...echo, watch: () => interval(1).pipe(map(() => new Uint8Array(2 ** 18)))}, hub);
  const socket = connect(hub.address);
  const stalled = sample.client(closing(t, streamLink(socket, socket)));
  await stalled.ask(1);
  const [peer] = hub.peers;
  socket.pause();
  for (const input of [1, 2, 3]) stalled.watch(input).subscribe({error() {}});
  await until("the link is overloaded", () => peer!.overloaded === true);
  t.is(await sample.client(link()).ask("fine"), "fine");
  const reason = (await lastValueFrom(peer!.states)).cause as RpcError;
  t.is(reason.code, "LIMIT_EXCEEDED");
  t.regex(reason.message, /reads too slowly/);
  socket.destroy();
});

test("an AsyncIterable waits for a link that is full, whatever its window", async (t) => {
  const [down, up] = [new PassThrough(), new PassThrough()];
  const providerLink = closing(t, streamLink(up, down));
  let made = 0;
  async function* list() {
    while (made < 400) yield (made++, new Uint8Array(2 ** 16));
  }
  serve(t, sample, {...echo, list}, providerLink);
  const api = sample.client(closing(t, streamLink(down, up)));
  await api.ask(1);
  down.pause();
  const reading = collect(api.list(1, {window: 1000}));
  await until("the link is full", () => providerLink.full);
  t.true(made < 20);
  down.resume();
  t.is((await reading).length, 400);
});

test("a burst is merged into few writes, and progress from a busy loop is not held back", async (t) => {
  const [down, up] = [new PassThrough(), new PassThrough()];
  let writes = 0;
  const write = down.write.bind(down);
  down.write = (bytes: any) => (writes++, write(bytes));
  const writtenDuringLoop: number[] = [];
  const busy = new Observable((subscriber) => {
    for (const step of [1, 2, 3]) {
      for (const end = performance.now() + 3; performance.now() < end;);
      const before = writes;
      subscriber.next(step);
      writtenDuringLoop.push(writes - before);
    }
    subscriber.complete();
  });
  serve(t, sample, {...echo, watch: () => busy}, closing(t, streamLink(up, down)));
  const api = sample.client(closing(t, streamLink(down, up)));
  await lastValueFrom(api.watch(1));
  t.deepEqual(writtenDuringLoop, [1, 1, 1]);
  await Promise.all(Array.from({length: 1000}, (_, input) => api.ask(input)));
  t.true(writes < 200);
});

test("a large frame that is slow in coming is not taken for silence", async (t) => {
  const [down, up, trickle] = [new PassThrough(), new PassThrough(), new PassThrough()];
  void (async () => {
    for await (const chunk of down)
      for (let at = 0; at < chunk.length; at += 1000) await sleep(5, trickle.write(chunk.subarray(at, at + 1000)));
  })().catch(() => {});
  serve(t, sample, {ask: () => "x".repeat(100_000)}, closing(t, streamLink(up, down)));
  const link = streamLink(trickle, up);
  t.teardown(() => link.drop?.("over"));
  t.is((await sample.client(link, {heartbeatMs: 50, timeoutMs: 0}).ask(1)).length, 100_000);
});

test("a codec of the user's carries the frames, and one on a single side is named", async (t) => {
  const packr = new Packr({structuredClone: true});
  let encoded = 0;
  const codec = {
    encode: (value: unknown) => (encoded++, packr.pack(value)),
    decode: (bytes: Uint8Array) => packr.unpack(bytes),
  };
  const {hub, link} = await tcpHub(t, {codec});
  serve(t, sample, echo, hub);
  const api = sample.client(link({codec}));
  await api.ask(0);
  encoded = 0;
  t.deepEqual(await Promise.all([api.ask(new Date(5)), api.ask("text")]), [new Date(5), "text"]);
  t.is(encoded, 4);
  await t.throwsAsync(api.ask({run() {}}), {code: "UNSERIALIZABLE"});
  await t.throwsAsync(sample.client(link()).ask(1), {code: "INCOMPATIBLE", message: /"codec"/});
});

test("a link reports each change of state, comes back when it is dropped, and stays away when it is refused", async (t) => {
  const {hub, link} = await tcpHub(t);
  serve(t, sample, {...echo, watch: () => NEVER}, hub);
  const client = link({reconnect: {minMs: 1}});
  const states = firstValueFrom(
    client.states.pipe(
      map(({status}) => status),
      toArray(),
    ),
  );
  const api = sample.client(client);
  for (const cause of [new Error("Come back."), new RpcError("FORBIDDEN", "Stay away.")]) {
    const stream = failure(lastValueFrom(api.watch(1)));
    await api.ask(1);
    hub.peers[0]!.close(cause);
    t.true((await stream).message.includes(cause.message));
  }
  t.deepEqual(await states, ["down", "up", "down", "up", "closed"]);
});

test("a timeout says why the link is down, and without reconnecting the call fails at once", async (t) => {
  const {hub} = await tcpHub(t);
  hub.close();
  const link = closing(t, socketLink(hub.address));
  await until("an attempt has failed", () => link.state.cause);
  t.like(await failure(sample.client(link, {timeoutMs: 10}).ask(1)), {
    code: "TIMEOUT",
    sent: false,
    cause: {code: "ECONNREFUSED"},
  });
  await t.throwsAsync(sample.client(socketLink(hub.address, {reconnect: false})).ask(1), {
    code: "PEER_CLOSED",
    message: /ECONNREFUSED/,
  });
});

test("a server of another kind is named, instead of being tried forever", async (t) => {
  const server = createServer().on("connection", (socket) => socket.end("220 ready for mail\r\n"));
  t.teardown(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  await t.throwsAsync(socketLink({port: (server.address() as AddressInfo).port}).ready, {code: "INCOMPATIBLE"});
});
