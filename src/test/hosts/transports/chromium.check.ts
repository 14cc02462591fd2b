import {mkdirSync, writeFileSync} from "node:fs";
import {join} from "node:path";
import {fileURLToPath} from "node:url";
import type {ExecutionContext} from "ava";
import {buildSync} from "esbuild";
import {chromium} from "playwright-core";
import {scratchFolder} from "../../support/bundle.ts";
import {serveSite} from "../../support/chromium.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {ALL_PASSED} from "../../support/page-conformance.ts";
import {findProgram, needing} from "../../support/programs.ts";

const program = (name: string) => new URL(`pages/${name}.ts`, import.meta.url);

function buildExtension() {
  const outdir = join(scratchFolder(), "extension");
  mkdirSync(outdir);
  buildSync({entryPoints: ["background", "popup"].map((name) => fileURLToPath(program(name))), outdir, bundle: true});
  const manifest = {manifest_version: 3, name: "rpc", version: "1", background: {service_worker: "background.js"}};
  writeFileSync(join(outdir, "manifest.json"), JSON.stringify(manifest));
  writeFileSync(join(outdir, "popup.html"), `<script src="popup.js"></script>`);
  return outdir;
}

needing(findProgram("CHROMIUM_PATH", "chromium", "chromium-browser"), "apt-get install chromium", (executablePath) => {
  async function launch(t: ExecutionContext, ...args: string[]) {
    const context = await chromium.launchPersistentContext("", {
      executablePath,
      ignoreDefaultArgs: ["--disable-extensions"],
      args: ["--disable-gpu", ...args],
    });
    t.teardown(() => unbooked(() => context.close()));
    return {context, page: await context.newPage()};
  }

  for (const [title, name] of [
    ["a WebRTC data channel", "webrtc"],
    ["a page's service worker", "worker-page"],
  ] as const) {
    test.serial(`${title} passes the conformance suite`, (t) =>
      unbooked(async () => {
        const {origin} = await serveSite({page: program(name), "service-worker": program("service-worker")});
        const {page} = await launch(
          t,
          "--allow-loopback-in-peer-connection",
          "--disable-features=WebRtcHideLocalIpsWithMdns",
        );
        await page.goto(`${origin}/page`);
        t.deepEqual(await page.evaluate("run()"), ALL_PASSED);
      }),
    );
  }

  test.serial("an extension passes the conformance suite, and its service worker is stopped and starts again", (t) =>
    unbooked(async () => {
      const {context, page} = await launch(t, `--load-extension=${buildExtension()}`);
      const worker = context.serviceWorkers()[0] ?? (await context.waitForEvent("serviceworker"));
      await page.goto(worker.url().replace("background.js", "popup.html"));
      t.deepEqual(await page.evaluate("run()"), ALL_PASSED);

      const first = await page.evaluate<number>("api.startedAt()");
      await page.evaluate(`void link.states.subscribe(({status}) => (window.wasDown ||= status === "down"))`);
      const devTools = await context.newCDPSession(page);
      await devTools.send("ServiceWorker.enable");
      await devTools.send("ServiceWorker.stopAllWorkers");
      await until("the link has noticed", () => page.evaluate("wasDown"));
      t.true((await page.evaluate<number>("api.startedAt()")) > first);
    }),
  );
});
