import {cpSync, mkdirSync, readFileSync, rmSync, writeFileSync} from "node:fs";
import {fileURLToPath} from "node:url";
import type {ExecutionContext} from "ava";
import {createServer} from "vite";
import {inChromium, openPage} from "../../support/chromium.ts";
import {test, unbooked, until} from "../../support/leaks.ts";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** Serves a copy of the app, which a test may edit. */
async function openApp(t: ExecutionContext) {
  const root = here(".tmp/app");
  rmSync(root, {recursive: true, force: true});
  mkdirSync(root, {recursive: true});
  cpSync(here("app"), root, {recursive: true});
  const include = ["pubsub-rpc", "pubsub-rpc/port", "rxjs", "react", "react-dom/client", "@tanstack/react-query"];
  const config = {
    root,
    cacheDir: `${root}/.vite`,
    configFile: false,
    logLevel: "error",
    optimizeDeps: {include},
  } as const;
  const server = await unbooked(async () =>
    (await createServer({...config, server: {host: "127.0.0.1", port: 0}})).listen(),
  );
  t.teardown(() => unbooked(() => server.close()));
  return {root, page: await openPage(t, server.resolvedUrls!.local[0]!)};
}

inChromium(() => {
  test.serial(
    "under React's StrictMode a worker answers, and under Vite a hot update takes over every call",
    async (t) => {
      const {root, page} = await openApp(t);
      await unbooked(() => page.getByText("Hello, Ada, ticking").waitFor());
      t.deepEqual(await page.evaluate("Promise.all([mounts, api.streams()])"), [2, 1]);

      const greetings = () => page.evaluate<string[]>("Promise.all([1, 2, 3, 4].map(() => pageApi.greet()))");
      t.deepEqual(await greetings(), Array(4).fill("first edition"));
      writeFileSync(`${root}/handlers.js`, readFileSync(`${root}/handlers.js`, "utf8").replace("first", "second"));
      await until("the update has come", async () => (await greetings()).includes("second edition"));
      t.deepEqual(await greetings(), Array(4).fill("second edition"));
      t.is(await page.evaluate("mounts"), 2, "the page was not reloaded");
    },
  );
});
