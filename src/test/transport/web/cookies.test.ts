import {inChromium, openPage, serveSite} from "../../support/chromium.ts";
import {test, unbooked} from "../../support/leaks.ts";
import {guardedServers, headerOf} from "./guarded-servers.ts";

inChromium(() => {
  const site = serveSite({page: new URL("page.ts", import.meta.url)});

  for (const [name, start] of Object.entries(guardedServers)) {
    test.heavy(
      `${name}: a page of another origin acts as the cookie's user only if it is listed by name`,
      async (t) => {
        const {origin} = await site;
        const page = await openPage(t, `${origin}/page`);
        // Another port is another origin, but shares the host's cookies.
        await unbooked(() => page.evaluate('document.cookie = "user=ada"'));
        const askWith = async (origins: string[]) => {
          const cookies: unknown[] = [];
          const authenticate = (request: unknown) => {
            cookies.push(headerOf(request, "cookie"));
            return headerOf(request, "cookie") && {};
          };
          const {url} = await start(t, {origins, authenticate});
          return [await unbooked(() => page.evaluate(`ask("${name}", "${url}")`)), cookies];
        };
        t.deepEqual(await askWith(["*", origin]), ["served", ["user=ada"]]);
        // The HTTP link's request needs a preflight, after which the browser does not send it.
        t.deepEqual(await askWith(["*"]), ["failed", name === "httpHub" ? [] : [undefined]]);
      },
    );
  }

  test.heavy('an image of another origin that "*" allows brings no cookie to the gateway', async (t) => {
    const page = await openPage(t, `${(await site).origin}/page`);
    const seen: unknown[] = [];
    const authenticate = (request: unknown) => void seen.push(headerOf(request, "cookie"));
    const {url} = await guardedServers.httpGateway(t, {origins: ["*"], authenticate});
    const load = `Object.assign(new Image(), {src: "${url}/"}).decode().catch(() => {})`;
    await unbooked(() => page.evaluate(`document.cookie = "user=ada"; ${load}`));
    t.deepEqual(seen, [undefined]);
  });
});
