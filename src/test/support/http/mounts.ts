import {once} from "node:events";
import {createServer, type RequestListener, type Server} from "node:http";
import type {AddressInfo} from "node:net";
import {getRequestListener} from "@hono/node-server";
import express from "express";
import Fastify, {type FastifyReply, type FastifyRequest} from "fastify";
import {Hono} from "hono";
import {cloneRawRequest} from "hono/request";
import type {NodeHandler} from "../../../lib/transport/web/node-adapter.ts";
import {unbooked} from "../leaks.ts";

export interface Mountable {
  fetch: (request: Request) => Promise<Response>;
  node: NodeHandler;
}

export interface Mounted {
  /** With the prefix, and no slash at the end. */
  url: string;
  server: Server;
  close: () => Promise<void>;
}

export interface Mount {
  name: string;
  /** "" or `PREFIX`. */
  prefix: string;
  /** The framework takes the prefix off the URL that the mounted thing sees. */
  stripsPrefix: boolean;
  /** A body parser reads the body first, and may refuse it by rules of its own. */
  parsesBody: boolean;
  start: (target: Mountable) => Promise<Mounted>;
}

export const PREFIX = "/api/v1";

/** Serves on loopback. `close` also ends the open connections. */
export function listen(listener: RequestListener, port = 0): Promise<Mounted> {
  return unbooked(async () => {
    const server = createServer(listener);
    // After a stall of this process, a pooled connection would be closed just as it is used again.
    server.keepAliveTimeout = 0;
    await once(server.listen(port, "127.0.0.1"), "listening");
    const close = () => new Promise<void>((resolve) => server.close(() => resolve()).closeAllConnections());
    return {url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, server, close};
  });
}

/** `fetch`, whose pool of connections and timers outlives a test. */
export const pooledFetch: typeof fetch = (input, init) => unbooked(() => fetch(input, init));

function mount(
  name: string,
  make: (target: Mountable) => RequestListener | Promise<RequestListener>,
  {prefix = "", stripsPrefix = false, parsesBody = false} = {},
): Mount {
  const start = async (target: Mountable) => {
    const mounted = await listen(await unbooked(() => make(target)));
    return {...mounted, url: mounted.url + prefix};
  };
  return {name, prefix, stripsPrefix, parsesBody, start};
}

async function inFastify({node}: Mountable, prefix: string, parsesBody: boolean): Promise<RequestListener> {
  const app = Fastify();
  const handOver = (request: FastifyRequest, reply: FastifyReply) => {
    reply.hijack();
    node(Object.assign(request.raw, {body: request.body}), reply.raw);
  };
  app.addContentTypeParser("application/octet-stream", {parseAs: "buffer"}, (_, body, done) => done(null, body));
  // As an `onRequest` hook it comes before Fastify's parsers, and as the handler after them.
  for (const path of [prefix || "/", `${prefix}/*`]) app.all(path, parsesBody ? {} : {onRequest: handOver}, handOver);
  await app.ready();
  return (req, res) => app.routing(req, res);
}

function inHono(app: Hono): RequestListener {
  // By default it replaces the global Request and Response, which would change the other mounts too.
  const listener = getRequestListener(app.fetch, {overrideGlobalObjects: false});
  return (req, res) => void listener(req, res);
}

const parsed = {parsesBody: true};
const kept = {prefix: PREFIX};
const stripped = {prefix: PREFIX, stripsPrefix: true};

export const mounts: readonly Mount[] = [
  mount("node:http", ({node}) => node),
  mount(
    "node:http under a prefix",
    ({node}) =>
      (req, res) =>
        req.url!.startsWith(PREFIX) ? node(req, res) : res.writeHead(404).end(),
    kept,
  ),
  mount("Express", ({node}) => express().use(node)),
  mount(
    "Express behind body parsers",
    ({node}) => express().use(express.json({strict: false}), express.text(), express.raw(), express.urlencoded(), node),
    parsed,
  ),
  mount("Express under a prefix", ({node}) => express().use(PREFIX, node), stripped),
  mount("Fastify", (target) => inFastify(target, "", false)),
  mount("Fastify behind body parsers", (target) => inFastify(target, "", true), parsed),
  mount("Fastify under a prefix", (target) => inFastify(target, PREFIX, false), kept),
  mount("Hono", ({fetch}) => inHono(new Hono().all("*", (c) => fetch(c.req.raw)))),
  mount(
    "Hono behind a body parser",
    ({fetch}) =>
      inHono(
        new Hono()
          .use(async (c, next) => {
            if (c.req.raw.body) await c.req.arrayBuffer();
            await next();
          })
          .all("*", async (c) => fetch(await cloneRawRequest(c.req))),
      ),
    parsed,
  ),
  mount("Hono under a prefix", ({fetch}) => inHono(new Hono().mount(PREFIX, (request) => fetch(request))), stripped),
];
