import {once} from "node:events";
import {connect} from "node:net";
import {text} from "node:stream/consumers";
import type {ExecutionContext} from "ava";
import express from "express";
import {readBody} from "../../../lib/transport/web/body.ts";
import {strippedPrefix, toNodeHandler} from "../../../lib/transport/web/node-adapter.ts";
import {deferred} from "../../support/connect.ts";
import {listen, pooledFetch} from "../../support/http/mounts.ts";
import {test, until} from "../../support/leaks.ts";

const describe = toNodeHandler(async (request) => {
  const {url, headers} = request;
  return Response.json({
    url,
    prefix: strippedPrefix(request),
    type: headers.get("content-type"),
    body: await request.text(),
  });
});

async function start(t: ExecutionContext, listener: Parameters<typeof listen>[0]) {
  const mounted = await listen(listener);
  t.teardown(mounted.close);
  const raw = (request: string) => {
    const socket = connect(Number(new URL(mounted.url).port), "127.0.0.1");
    t.teardown(() => void socket.destroy());
    socket.write(request);
    return socket;
  };
  return {...mounted, raw};
}

test("an odd Host or target never changes the other half of the URL", async (t) => {
  const {raw} = await start(t, describe);
  for (const [target, host, url] of [
    ["/a?b", "x.example/admin?", "http://x.example/a?b"],
    ["/a", "[not a host", "http://localhost/a"],
    ["//y.example/a", "x.example", "http://x.example//y.example/a"],
    ["http://y.example/a", "x.example", "http://x.example/a"],
    ["/%zz", "user:secret@x.example", "http://x.example/%zz"],
  ]) {
    const answer = await text(raw(`GET ${target} HTTP/1.0\r\nHost: ${host}\r\n\r\n`));
    t.is(JSON.parse(answer.split("\r\n\r\n")[1]!).url, url);
  }
  t.regex(await text(raw("TRACE / HTTP/1.0\r\n\r\n")), /^HTTP\/1.1 400/);
});

test("a body that a parser has read is given back as it was meant", async (t) => {
  const bodies = ['{"a":"é"}', '"text"', '"{}"', '"7"', "7", "null", ""];
  for (const parser of [express.json({strict: false}), express.text({type: "*/*"}), express.raw({type: "*/*"})]) {
    const {url} = await start(t, express().use(parser).use("/api", describe));
    for (const body of bodies) {
      const response = await pooledFetch(`${url}/api/x`, {
        method: "POST",
        body,
        headers: {"content-type": "application/json"},
      });
      t.deepEqual(await response.json(), {url: `${url}/x`, prefix: "/api", type: "application/json", body});
    }
  }
});

test("a handler that fails gives a 500 without its message", async (t) => {
  const {url} = await start(
    t,
    toNodeHandler(() => Promise.reject(new Error("secret"))),
  );
  const response = await pooledFetch(url);
  t.deepEqual([response.status, await response.text()], [500, "The server failed to answer."]);
});

test("a client that goes aborts the signal and cancels the body", async (t) => {
  const [aborted, cancelled] = [deferred<unknown>(), deferred()];
  const {raw} = await start(
    t,
    toNodeHandler(async ({signal}) => {
      signal.onabort = () => aborted.resolve(signal.reason.message);
      const body = new ReadableStream({cancel: cancelled.resolve});
      return new Response(body, {headers: {"content-type": "text/event-stream"}});
    }),
  );
  const socket = raw("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
  await once(socket, "data");
  socket.destroy();
  t.is(await aborted.promise, "The client has closed the request.");
  await cancelled.promise;
});

test("a body waits for a client that does not read, and its failure frees the socket", async (t) => {
  let source!: ReadableStreamDefaultController;
  let pulls = 0;
  const body = new ReadableStream({
    pull(controller) {
      source = controller;
      if (++pulls < 1000) controller.enqueue(new Uint8Array(2 ** 20));
    },
  });
  const {raw, server} = await start(
    t,
    toNodeHandler(async () => new Response(body)),
  );
  raw("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
  const [, res] = await once(server, "request");
  await until("the socket is full", () => res.writableNeedDrain);
  t.true(pulls < 100);
  source.error(new Error("failed"));
  await until("the socket is gone", () => res.destroyed);
});

test("a body over the limit is refused before it ends, and the connection takes the next request", async (t) => {
  const {raw} = await start(
    t,
    toNodeHandler(
      async (request) =>
        new Response(
          await readBody(request, 10).then(
            ({length}) => `read ${length}`,
            ({code}) => code,
          ),
        ),
    ),
  );
  const heard = (socket: ReturnType<typeof raw>) => {
    let all = "";
    socket.on("data", (chunk) => (all += String(chunk)));
    return (words: string) => until(words, () => all.includes(words));
  };
  await heard(raw("POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 999999999\r\n\r\n"))("LIMIT_EXCEEDED");

  const socket = raw(`POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nb\r\n${"x".repeat(11)}\r\n`);
  const hears = heard(socket);
  await hears("LIMIT_EXCEEDED");
  socket.write(
    `20000\r\n${"x".repeat(0x20000)}\r\n0\r\n\r\nPOST / HTTP/1.1\r\nHost: a\r\nContent-Length: 10\r\n\r\n0123456789`,
  );
  await t.notThrowsAsync(hears("read 10"));
});
