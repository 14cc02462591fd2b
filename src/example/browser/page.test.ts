import {spawn} from "node:child_process";
import {once} from "node:events";
import {connect} from "node:net";
import {fileURLToPath} from "node:url";
import type {ExecutionContext} from "ava";
import type {Page} from "playwright-core";
import {inChromium, openPage} from "../../test/support/chromium.ts";
import {test, until} from "../../test/support/leaks.ts";
import {killProcess} from "../../test/support/workers.ts";

const SERVER = fileURLToPath(new URL("./server.ts", import.meta.url));
const TILE_PIXELS = 40 * 40;
const TILES = (960 * 520) / TILE_PIXELS;
const WORKERS = 4;

async function openExample(t: ExecutionContext) {
  const server = spawn(process.execPath, ["--import=tsx", SERVER], {stdio: ["ignore", "pipe", "pipe"]});
  server.stderr.pipe(process.stderr);
  t.teardown(() => killProcess(server));
  const [output] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
  const url = /http:\/\/127\.0\.0\.1:\d+\//.exec(String(output))?.[0];
  if (!url) throw new Error(`The server gave no address on loopback: ${output}`);
  t.teardown(async () => {
    server.kill();
    await until("the server's port is closed", () => isClosed(Number(new URL(url).port)));
  });
  return openPage(t, url);
}

function isClosed(port: number) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(
    () => (socket.destroy(), false),
    () => true,
  );
}

const press = (page: Page, name: string) => page.getByRole("button", {name}).click();

/** Waits until an element's text matches, and gives that text. */
const shown = (page: Page, id: string, hasText: RegExp) => page.locator(id, {hasText}).innerText({timeout: 50_000});

/** A whole picture takes as long as the machine is busy, so the time limit is on each step of its progress. */
async function statusOnceEnded(page: Page) {
  let status = await page.locator("#status").innerText();
  while (status.startsWith("Drawing")) status = await shown(page, "#status", new RegExp(`^(?!${status}$)`));
  return status;
}

const tilesOnceIdle = async (page: Page) =>
  (await shown(page, "#worker", /^Idle/)).match(/\d+/g)!.reduce((sum, count) => sum + Number(count), 0);

async function readCanvas(page: Page) {
  const {opaque, colours} = await page.locator("canvas").evaluate((canvas: HTMLCanvasElement) => {
    const {data} = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
    const pixels = new Uint32Array(data.buffer).filter((_, index) => data[index * 4 + 3] === 255);
    return {opaque: pixels.length, colours: new Set(pixels).size};
  });
  return {tiles: opaque / TILE_PIXELS, colours};
}

inChromium(() => {
  test("Draw paints tiles, Cancel stops the workers, and Draw then paints the whole picture", async (t) => {
    const page = await openExample(t);
    t.is(await tilesOnceIdle(page), 0);
    t.is((await readCanvas(page)).tiles, 0);

    await press(page, "Draw");
    await Promise.all([shown(page, "#status", /^Drawing, \d+%/), shown(page, "#worker", /^Busy/)]);
    await press(page, "Cancel");

    t.is(await statusOnceEnded(page), "Cancelled");
    const computed = await tilesOnceIdle(page);
    const part = await readCanvas(page);
    t.true(part.tiles > 0 && computed < TILES, `${part.tiles} tiles were drawn, and ${computed} computed.`);
    t.true(computed <= part.tiles + WORKERS, `The workers went on to tile ${computed} after tile ${part.tiles}.`);

    await press(page, "Draw");
    await shown(page, "#worker", /^Busy/);

    t.is(await statusOnceEnded(page), "Done");
    const whole = await readCanvas(page);
    t.is(whole.tiles, TILES);
    t.true(whole.colours > 1000, `The picture has ${whole.colours} colours.`);
    t.is(await tilesOnceIdle(page), computed + TILES, "The cancelled drawing never computed another tile.");
  });
});
