import {discover} from "pubsub-rpc/http";
import {concat, finalize, firstValueFrom, lastValueFrom, NEVER, of, toArray} from "rxjs";
import {deferred, failure, never} from "../support/connect.ts";
import {mounts, pooledFetch} from "../support/http/mounts.ts";
import {test} from "../support/leaks.ts";
import {gatewayFor, handlers, JSON_TYPE, people, read, routes} from "./setup.ts";

for (const {name, prefix, stripsPrefix, parsesBody, start} of mounts) {
  test(`${name}: routes, streams, discovery and cancelling work`, async (t) => {
    const [started, aborted, stopped] = [deferred(), deferred(), deferred()];
    const own: typeof handlers = {
      ...handlers,
      count: ({to}) => (to > 0 ? of(1, 2) : concat(of(0), NEVER).pipe(finalize(stopped.resolve))),
      me: (_, {signal}) => {
        signal.addEventListener("abort", () => aborted.resolve());
        started.resolve();
        return never();
      },
    };
    const {gateway, reported} = gatewayFor(t, people, own, {
      routes,
      maxBodyBytes: 1000,
      prefix: stripsPrefix && name.startsWith("Hono") ? "" : prefix,
    });
    const {url, close} = await start(gateway);
    t.teardown(close);
    const send = async (method: string, path: string, body?: BodyInit, headers: HeadersInit = JSON_TYPE) =>
      read(await pooledFetch(url + path, {method, ...(body && {body, headers})}));

    t.deepEqual(await send("PATCH", "/people/7/", '\uFEFF{"name":"Zoë"}'), {status: 200, body: {id: 7, name: "Zoë"}});
    t.deepEqual((await send("GET", "/people?limit=2")).body, {limit: 2});
    t.deepEqual((await send("POST", "/list")).body, {});
    t.is((await send("POST", "/square", "3")).body, 9);
    t.is((await send("DELETE", "/people/7")).status, 204);
    t.is((await send("POST", "/people", JSON.stringify({name: "x".repeat(2000)}))).status, 413);
    t.is(
      (await send("POST", "/people", "name=Ada", {"content-type": "application/x-www-form-urlencoded"})).status,
      415,
    );
    t.is((await send("GET", "/openapi.json")).body.openapi, "3.1.0");
    if (!parsesBody) t.is((await send("POST", "/square", Buffer.from("\uFEFF4", "utf16le"))).body, 16);

    const api = await discover<typeof people>(url, {fetch: pooledFetch});
    t.deepEqual(await api.list({since: new Date(5), big: 1n}), {since: new Date(5), big: 1n});
    t.deepEqual(await lastValueFrom(api.count({to: 2}).pipe(toArray())), [1, 2]);
    t.is(await firstValueFrom(api.count({to: 0})), 0);
    await stopped.promise;

    const controller = new AbortController();
    const pending = failure(api.me(undefined, {signal: controller.signal}));
    await started.promise;
    controller.abort("enough");
    t.is(await pending, "enough");
    await aborted.promise;
    t.deepEqual(reported, []);
  });
}
