import {httpHub} from "pubsub-rpc/http";
import {test} from "../../support/leaks.ts";
import {guardedServers, headerOf} from "./guarded-servers.ts";

const APP = "https://app.example";
const connect = (url = "http://hub.test/", headers = {}) =>
  new Request(url, {headers: {"rpc-connection": "new", ...headers}});

function fail(): never {
  throw new TypeError("A mistake in the hook.");
}

for (const [name, start] of Object.entries(guardedServers)) {
  test(`${name}: a falsy result, an error and a Response all refuse, at once or promised`, async (t) => {
    let result: unknown = {user: "ada"};
    const reported: Error[] = [];
    const {ask} = await start(t, {authenticate: () => result, onError: (error: Error) => reported.push(error)});
    t.is(await ask(), "served");
    for (const odd of ["", 0, 0n, Number.NaN, false, null, undefined, new Error("No."), new Response()]) {
      for (result of [odd, Promise.resolve(odd)]) t.is(await ask(), "FORBIDDEN", String(odd));
    }
    t.regex(
      reported.map(({message}) => message).join("|"),
      /^(No\.\|){2}("authenticate" returned a Response[^|]*\|?){2}$/,
    );
  });

  test(`${name}: what authenticate throws goes to onError with the request, which may itself fail`, async (t) => {
    const reported: unknown[] = [];
    const onError = async (error: Error, request: unknown) => {
      reported.push([error.message, headerOf(request, "attempt")]);
      fail();
    };
    const {ask} = await start(t, {authenticate: fail, onError});
    t.is(await ask({attempt: "1"}), "FORBIDDEN");
    t.deepEqual(reported, [["A mistake in the hook.", "1"]]);
  });

  test.serial(`${name}: without onError it goes to the console, at a bounded rate`, async (t) => {
    const [{error}, logged] = [console, [] as Error[]];
    console.error = (_, thrown) => logged.push(thrown);
    // The period must not end on a slow machine.
    const now = performance.now();
    performance.now = () => now;
    t.teardown(() => {
      console.error = error;
      Reflect.deleteProperty(performance, "now");
    });
    const {ask} = await start(t, {authenticate: fail});
    for (let count = 0; count < 14; count++) await ask();
    t.is(logged.length, 11);
    t.regex(logged[10]!.message, /"authenticate" failed more than 10 times in 10 s/);
    performance.now = () => now + 10_000;
    await ask();
    t.is(logged[11]!.message, "A mistake in the hook.");
  });

  test(`${name}: authenticate sees no cookie from an origin that only "*" allows`, async (t) => {
    let seen = "";
    const authenticate = (request: any) => {
      const {headers, rawHeaders, headersDistinct} = request;
      seen = JSON.stringify([headers.get ? [...headers] : headers, rawHeaders, headersDistinct]);
      return headerOf(request, "authorization") && {url: request.url};
    };
    const {url, ask} = await start(t, {origins: ["*", APP], authenticate});
    const seesCookie = async (headers: object) => {
      t.is(await ask({Cookie: "id=secret", authorization: "token", ...headers}), "served");
      return seen.includes("secret");
    };
    for (const headers of [{}, {origin: APP}, {origin: url}]) t.true(await seesCookie(headers));
    for (const origin of ["https://other.example", "null", "*", ""]) t.false(await seesCookie({origin}));
    t.false(await seesCookie({"sec-fetch-site": "cross-site", "sec-fetch-dest": "image"}));
  });

  test(`${name}: a plain page is not the server's own once a proxy says https`, async (t) => {
    const {url: plain, ask} = await start(t, {});
    const secure = plain.replace("http", "https");
    for (const said of [
      {"x-forwarded-proto": "https"},
      {"x-forwarded-proto": "HTTPS, http"},
      {"x-forwarded-proto": "wss"},
      {forwarded: 'for=192.0.2.1;Proto="https", proto=http'},
      {"x-forwarded-proto": "http", forwarded: "proto=https"},
    ] as Record<string, string>[]) {
      t.deepEqual([await ask({...said, origin: plain}), await ask({...said, origin: secure})], ["FORBIDDEN", "served"]);
    }
    t.is(await ask({origin: plain, "x-forwarded-proto": "http"}), "served");
    t.is(await ask({origin: secure}), "served", "behind a proxy that says nothing");
  });

  test(`${name}: a mistaken guard throws at the start`, async (t) => {
    for (const authenticate of [null, false, "", {}])
      await t.throwsAsync(start(t, {authenticate}), {message: /"authenticate" must be a function/});
    await t.throwsAsync(start(t, {origins: [`${APP},https://b.example`]}), {message: /"origins" must be like/});
  });
}

test("a request for an https URL refuses the plain page of its host, unless that is listed", async (t) => {
  const statusWith = async (origins: string[]) => {
    const hub = httpHub({origins, authenticate: () => false});
    return (await hub.fetch(connect("https://hub.test/", {origin: "http://hub.test"}))).status;
  };
  t.deepEqual([await statusWith([]), await statusWith(["http://hub.test"])], [403, 401]);
});

test("a hub's 401 has a challenge", async (t) => {
  const {status, headers} = await httpHub({authenticate: () => false}).fetch(connect());
  t.deepEqual([status, headers.get("www-authenticate")], [401, "Bearer"]);
});
