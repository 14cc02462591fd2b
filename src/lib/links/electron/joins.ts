import {isHeldBy, type Opening} from "./frame-peer.ts";
import {listen, type PortLike, type WebContentsLike, type WebFrameLike} from "./shapes.ts";
import {IPC_CHANNEL, JOIN, OPENED} from "./wire.ts";

/** The options of `hub.join`. */
export interface JoinOptions {
  /** What a page gives as `to` when it makes its link. */
  name: string;
  /** Electron's class of that name. */
  MessageChannelMain: new () => {readonly port1: object; readonly port2: object};
}

/** A window's `webContents`, or a utility process. */
export type JoinEnd = WebContentsLike | PortLike;

/** A page's link that has asked for a port. */
export interface Asker {
  readonly frame: WebFrameLike;
  readonly opening: Opening;
}

interface Join extends JoinOptions {
  readonly ends: readonly [JoinEnd, JoinEnd];
  readonly askers: Map<JoinEnd, Asker>;
  readonly stop: () => void;
}

/** The pairs that main has joined. Whenever a page of one makes a new link, both ends are given a new port. */
export class Joins {
  readonly #all = new Set<Join>();

  add(ends: readonly [JoinEnd, JoinEnd], options: JoinOptions): () => void {
    if (typeof options?.name !== "string" || typeof options.MessageChannelMain !== "function")
      throw new TypeError(`join() needs a name and Electron's class, as in {name: "db", MessageChannelMain}.`);
    if (!isWindow(ends[0]) || ends[0] === ends[1] || !(isWindow(ends[1]) || typeof ends[1]?.postMessage === "function"))
      throw new TypeError("join() needs a window's webContents, and then another one or a utility process.");
    const stop = (): void => {
      this.#all.delete(join);
      for (const unlisten of unlisteners) unlisten();
    };
    const unlisteners = ends.map((end) => listen(end, isWindow(end) ? "destroyed" : "exit", stop));
    const join: Join = {...options, ends, askers: new Map(), stop};
    this.#all.add(join);
    return stop;
  }

  /** A link asks again and again until it has a port. */
  onAsked(name: unknown, webContents: WebContentsLike, asker: Asker): void {
    const join = [...this.#all].reverse().find((each) => each.name === name && each.ends.includes(webContents));
    if (!join || join.askers.get(webContents)?.opening.linkId === asker.opening.linkId) return;
    join.askers.set(webContents, asker);
    const isThere = (end: JoinEnd): boolean => {
      const page = join.askers.get(end);
      return page ? isHeldBy(page.frame, page.opening) : !isWindow(end);
    };
    if (!join.ends.every(isThere)) return;
    const {port1, port2} = new join.MessageChannelMain();
    join.ends.forEach((end, index) => {
      const [page, ports] = [join.askers.get(end), [index === 0 ? port1 : port2] as never];
      if (page) page.frame.postMessage(IPC_CHANNEL, [page.opening.linkId, OPENED], ports);
      else (end as PortLike).postMessage([IPC_CHANNEL, JOIN, join.name], ports);
    });
  }

  stop(): void {
    for (const {stop} of this.#all) stop();
  }
}

function isWindow(end: JoinEnd | undefined): end is WebContentsLike {
  return typeof end === "object" && "mainFrame" in end;
}
