import {concat, of, throwError} from "rxjs";
import {inChromium, openPage, serveSite} from "../support/chromium.ts";
import {test, unbooked} from "../support/leaks.ts";
import {gatewayFor, handlers, people, routes, urlOf} from "./setup.ts";

inChromium(() => {
  const site = serveSite({page: new URL("page.ts", import.meta.url)});

  test("EventSource reads a stream, and its reconnect does not run a finished call again", async (t) => {
    const {origin} = await site;
    let runs = 0;
    const count = ({to}: {to: number}) => (
      runs++,
      to > 0
        ? of(1, 2)
        : concat(
            of(1),
            throwError(() => new Error()),
          )
    );
    const url = await urlOf(t, gatewayFor(t, people, {count}, {routes, origins: [origin]}).gateway);
    const page = await openPage(t, `${origin}/page`);
    const listen = (address: string) =>
      new Promise((resolve) => {
        const seen: string[] = [];
        const source = new EventSource(address);
        source.addEventListener("message", ({data}) => seen.push(data));
        for (const type of ["end", "failure"]) source.addEventListener(type, () => seen.push(type));
        source.addEventListener("error", () =>
          source.readyState === EventSource.CLOSED ? resolve(seen) : seen.push("reconnecting"),
        );
      });
    const seen = await unbooked(() => Promise.all([2, 0].map((to) => page.evaluate(listen, `${url}/count/${to}`))));
    t.deepEqual(seen, [
      ["1", "2", "end", "reconnecting"],
      ["1", "failure", "reconnecting"],
    ]);
    t.is(runs, 2);
  });

  test("a listed page discovers and calls, and a foreign page's form and image run nothing", async (t) => {
    const {origin, otherOrigin} = await site;
    const {gateway} = gatewayFor(t, people, {...handlers, me: () => t.fail()}, {routes, origins: [origin]});
    const url = await urlOf(t, gateway);
    const [listed, foreign] = [await openPage(t, `${origin}/page`), await openPage(t, `${otherOrigin}/page`)];
    await unbooked(async () => {
      const seen = await listed.evaluate(async (root) => {
        const api = await (globalThis as any).discover(root);
        const values = [(await api.get({id: 1})).joined instanceof Date];
        await api.count({to: 2}).forEach((value: never) => values.push(value));
        return values;
      }, url);
      t.deepEqual(seen, [true, 1, 2] as never);

      await foreign.evaluate(
        (src) =>
          Object.assign(new Image(), {src})
            .decode()
            .catch(() => {}),
        `${url}/people/me`,
      );
      const answer = foreign.waitForResponse(`${url}/me`);
      await foreign.evaluate(
        (action) =>
          document.body.appendChild(Object.assign(document.createElement("form"), {method: "post", action})).submit(),
        `${url}/me`,
      );
      t.is((await answer).status(), 403);
    });
  });
});
