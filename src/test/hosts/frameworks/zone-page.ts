import "zone.js";
import {windowLink} from "pubsub-rpc/port";
import {webSocketLink} from "pubsub-rpc/websocket";
import {firstValueFrom, map, of} from "rxjs";
import {sample} from "./sample.ts";

if (parent !== window) sample.register({ask: (input) => input, watch: () => of(1)}, windowLink(parent, {origin}));

/** Makes a link and a call inside a zone, and then counts that zone's timers, as Angular does to know that it is stable. */
async function inZone(url?: string) {
  let hasTimers = false;
  const zone = Zone.current.fork({
    name: "app",
    onHasTask: (_delegate, _current, _target, tasks) => (hasTimers = tasks.macroTask),
  });
  const frame = () => document.body.appendChild(Object.assign(document.createElement("iframe"), {src: location.href}));
  const api = zone.run<ReturnType<typeof sample.client>>(() =>
    sample.client(url ? webSocketLink(url) : windowLink(frame().contentWindow!, {origin})),
  );
  const result = await zone.run(() => api.ask(1));
  const other = Zone.current.fork({name: "other"});
  const seenIn = await other.run(() => firstValueFrom(api.watch().pipe(map(() => Zone.current.name))));
  return {result, hasTimers, seenIn};
}

Object.assign(window, {inZone});
