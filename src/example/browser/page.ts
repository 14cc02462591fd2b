import {workerPool} from "pubsub-rpc/port";
import {showFrameRate} from "./frame-rate.ts";
import {split} from "./mandelbrot.ts";
import {type Area, fractal, type View} from "./shared.ts";

const canvas = document.querySelector("canvas")!;
const progressBar = document.querySelector("progress")!;
const drawButton = document.querySelector<HTMLButtonElement>("#draw")!;
const cancelButton = document.querySelector<HTMLButtonElement>("#cancel")!;
const status = document.querySelector("#status")!;
const workerStatus = document.querySelector("#worker")!;
const context = canvas.getContext("2d")!;

const SEAHORSE_VALLEY: View = {width: canvas.width, height: canvas.height, re: -0.7453, im: 0.1127, span: 0.009};

/** Each worker is named for its colour. */
const COLOURS = ["crimson", "limegreen", "dodgerblue", "gold"];

let started = 0;
const pool = workerPool(() => new Worker("worker.js", {name: COLOURS[started++ % COLOURS.length]}), {
  size: COLOURS.length,
});
const api = fractal.client(pool);

/** Asks for every tile at once. The pool gives each to the next worker that is free. */
async function draw(signal: AbortSignal): Promise<void> {
  const areas = split(SEAHORSE_VALLEY);
  const drawn: [ImageData, Area][] = [];
  const drawTile = async (area: Area): Promise<void> => {
    const {pixels, worker} = await api.paint({view: SEAHORSE_VALLEY, area}, {signal});
    const image = new ImageData(pixels, area.width);
    context.putImageData(image, area.left, area.top);
    context.fillStyle = worker;
    context.fillRect(area.left, area.top, area.width, area.height);
    progressBar.value = drawn.push([image, area]) / areas.length;
    status.textContent = `Drawing, ${Math.floor(progressBar.value * 100)}%`;
  };

  context.reset();
  context.globalAlpha = 0.45;
  try {
    await Promise.all(areas.map(drawTile));
  } finally {
    for (const [image, {left, top}] of drawn) context.putImageData(image, left, top);
  }
}

async function drawUntilCancelled(): Promise<void> {
  const controller = new AbortController();
  cancelButton.onclick = () => controller.abort();
  progressBar.value = 0;
  show("Drawing", {busy: true});
  workerStatus.textContent = "Busy";
  try {
    await draw(controller.signal);
    show("Done", {busy: false});
  } catch (error) {
    show(controller.signal.aborted ? "Cancelled" : String(error), {busy: false});
  }
  await showWorkers();
}

function show(text: string, {busy}: {busy: boolean}): void {
  status.textContent = text;
  drawButton.disabled = busy;
  cancelButton.disabled = !busy;
  (busy ? cancelButton : drawButton).focus();
}

/** Asks every worker how much it has painted. */
async function showWorkers(): Promise<void> {
  const counts = (await fractal.gather(pool).tileCount()).map((answer) =>
    answer.status === "fulfilled" ? answer.value : 0,
  );
  workerStatus.textContent = `Idle, ${counts.join(" + ")} tiles painted`;
}

drawButton.onclick = drawUntilCancelled;
show("Ready", {busy: false});
showFrameRate(document.querySelector("#dial")!, document.querySelector("#frame-rate")!);
showWorkers().catch((error: unknown) => (workerStatus.textContent = String(error)));
