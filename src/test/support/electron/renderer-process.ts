import {bundle} from "../bundle.ts";
import {killProcess, startProcess} from "../workers.ts";
import {deserialize} from "./clone.ts";
import type {News, Order} from "./orders.ts";
import {hearLentPort} from "./ports.ts";

const script = bundle(new URL("renderer/entry.ts", import.meta.url));

/** Starting a process costs more than most tests do, so one whose window was closed serves the next. */
const spares: RendererProcess[] = [];

/** Main's handle on a renderer process. */
export class RendererProcess {
  readonly #child = startProcess(script);
  readonly #waiting = new Map<number, (done: News & {type: "done"}) => void>();
  #lastTicket = 0;
  #onNews: ((news: News) => void) | undefined;

  static take(onNews: (news: News) => void) {
    const process = spares.pop() ?? new RendererProcess();
    process.#onNews = onNews;
    process.#child.channel?.ref();
    return process;
  }

  private constructor() {
    this.#child.unref();
    this.#child.on("message", (news: News) => {
      if (news.type === "done") this.#waiting.get(news.ticket)?.(news);
      else if (news.type === "port") hearLentPort(news);
      else this.#onNews?.(news);
    });
  }

  tell(order: Order, ticket?: number) {
    this.#child.send({order, ticket}, () => {});
  }

  /** Resolves when the order has been carried out, after all that the renderer sent before that. */
  ask(order: Order): Promise<any> {
    const ticket = ++this.#lastTicket;
    this.tell(order, ticket);
    return new Promise((resolve, reject) =>
      this.#waiting.set(ticket, ({bytes, error}) => {
        this.#waiting.delete(ticket);
        if (bytes) resolve(deserialize(bytes));
        else reject(new Error(`In the renderer: ${error}`));
      }),
    );
  }

  /** Unloads these documents, and passes on nothing more that they send. */
  async release(routingIds: number[]) {
    this.#onNews = undefined;
    await Promise.all(routingIds.map((routingId) => this.ask({type: "unload", routingId, pagehide: true})));
    this.#child.channel?.unref();
    spares.push(this);
  }

  kill() {
    this.#child.ref();
    return killProcess(this.#child);
  }
}
