// Starting a process or a worker costs more than most conformance cases do, so one that was not killed serves the next.
import type {EventEmitter} from "node:events";
import {test} from "./leaks.ts";

type Endpoint = EventEmitter & ({send(message: object): unknown} | {postMessage(message: object, moved: never): void});

/**
 * Gives the function that takes a far side, which runs `serveEachCase`, and has it serve one case with `settings`.
 * `where` is what its `serve` gave. A file that calls this twice gives each call its own `hookTitle`.
 */
export function farSides<Far extends Endpoint>(
  start: () => Far,
  end: (endpoint: Far) => Promise<unknown>,
  hookTitle = "end the far sides",
) {
  const spares: Far[] = [];
  test.after(hookTitle, () => Promise.all(spares.map(end)));

  return async (settings: object = {}, moved: object[] = []) => {
    const endpoint = spares.pop() ?? start();
    const {where} = await new Promise<{where: any}>((resolve) => {
      const onMessage = (message: any) => message?.serving && (endpoint.off("message", onMessage), resolve(message));
      endpoint.on("message", onMessage);
      if ("send" in endpoint) endpoint.send({settings});
      else endpoint.postMessage({settings}, moved as never);
    });
    let killed = false;
    return {
      endpoint,
      where,
      kill: () => ((killed = true), end(endpoint)),
      release: () => killed || spares.push(endpoint),
    };
  };
}
