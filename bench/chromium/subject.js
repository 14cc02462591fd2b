import {withCpu} from "../harness/cpu.js";
import {startProfiles} from "./profiles.js";
import {serveSite} from "./site.js";

/** Starts a measured page and its worker in a browser context of their own, and so in a process of their own. */
export async function startPage(browser, {name, params}, {cpuProf}) {
  const site = await serveSite(params);
  const context = await browser.newContext();
  const page = await context.newPage();
  const failed = new Promise((_, reject) => {
    page.on("pageerror", (cause) => reject(new Error(`The page of ${name} failed.`, {cause})));
  });
  const unlessFailed = (promise) => Promise.race([failed, promise]);

  await unlessFailed(page.goto(site.url));
  await unlessFailed(page.evaluate(async () => void (await globalThis.subject)));
  const saveProfiles = cpuProf ? await startProfiles(page, name) : undefined;
  const devTools = await browser.newBrowserCDPSession();
  const measure = (request) =>
    unlessFailed(page.evaluate(async (sent) => (await globalThis.subject).measure(sent), request));
  return {
    measure: (request) =>
      withCpu(
        () => measure(request),
        () => cpuOfPages(devTools),
      ),
    async stop() {
      await saveProfiles?.();
      await context.close();
      site.close();
    },
  };
}

/** In microseconds. It counts every page and worker, but only one contender's are at work at a time. */
async function cpuOfPages(devTools) {
  const {processInfo} = await devTools.send("SystemInfo.getProcessInfo");
  return processInfo.filter(({type}) => type === "renderer").reduce((sum, {cpuTime}) => sum + cpuTime * 1e6, 0);
}
