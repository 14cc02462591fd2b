import {once} from "node:events";
import {createServer} from "node:http";
import type {AddressInfo} from "node:net";
import {fileURLToPath} from "node:url";
import type {ExecutionContext} from "ava";
import {buildSync} from "esbuild";
import type {Browser, Page} from "playwright-core";
import {test, unbooked} from "./leaks.ts";
import {findProgram, needing} from "./programs.ts";

let browser: Promise<Browser> | undefined;

/** Declares a suite that runs in Chromium. One browser serves all the tests of a process. */
export function inChromium(declare: () => void) {
  const path = findProgram("CHROMIUM_PATH", "chromium", "chromium-browser", "google-chrome");
  needing(path, "apt-get install chromium (or set CHROMIUM_PATH)", (executablePath) => {
    test.before("start Chromium", async () => {
      const {chromium} = await import("playwright-core");
      await (browser ??= chromium.launch({
        executablePath,
        handleSIGTERM: false,
        args: ["--disable-gpu", "--disable-quic"],
      }));
    });
    test.after("stop Chromium", async () => (await browser)?.close());
    declare();
  });
}

/** Opens a page in a profile of its own, which teardown closes. An uncaught error in it fails the test. */
export function openPage(t: ExecutionContext, url: string, {expectsErrors = false} = {}): Promise<Page> {
  return unbooked(async () => {
    const context = await (await browser!).newContext();
    const errors: string[] = [];
    context.on("weberror", (error) => errors.push(error.error().stack ?? error.error().message));
    t.teardown(async () => {
      await unbooked(() => context.close());
      if (errors.length > 0 && !expectsErrors) throw new Error(`Uncaught in the page: ${errors.join("\n")}`);
    });
    const page = await context.newPage();
    await page.goto(url);
    return page;
  });
}

/** Serves each program, bundled, as /NAME.js, and a page that runs it as /NAME. The two origins are different sites. */
export async function serveSite(programs: Record<string, URL>, headers = {}) {
  const files = new Map<string, [type: string, body: string]>();
  for (const [name, entry] of Object.entries(programs)) {
    const {outputFiles} = buildSync({
      entryPoints: [fileURLToPath(entry)],
      bundle: true,
      write: false,
      target: "es2022",
    });
    files.set(`/${name}.js`, ["text/javascript", outputFiles[0]!.text]);
    files.set(`/${name}`, [
      "text/html",
      `<!doctype html><meta charset="utf-8"><body><script src="/${name}.js"></script>`,
    ]);
  }
  const server = createServer((request, response) => {
    const [type, body] = files.get(request.url!.split("?")[0]!) ?? [];
    response.writeHead(type ? 200 : 404, {"content-type": type ?? "text/plain", ...headers}).end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const {port} = server.address() as AddressInfo;
  return {origin: `http://127.0.0.1:${port}`, otherOrigin: `http://localhost:${port}`};
}
