import {ActionType, createService, type ScanService} from "pubsub-rpc";
import {action, attach, calls, provides} from "pubsub-rpc/decorators";
import {discover, httpGateway} from "pubsub-rpc/http";
import {firstValueFrom, of} from "rxjs";
import {connect, failure, links} from "../support/connect.ts";
import {test} from "../support/leaks.ts";

const shop = createService({
  channel: "shop",
  apiDefinition: {
    "flat.name": ActionType.Promise<void, string>(),
    users: {get: ActionType.Promise<number, string>(), admins: {watch: ActionType.Observable<void, number>()}},
  },
});
const handlers = {
  "flat.name": async () => "flat",
  users: {get: async (id) => `user ${id}`, admins: {watch: () => of(7)}},
} satisfies ScanService<typeof shop>["ApiImpl"];

test("groups nest in register, client and gather, and caller takes the dotted name", async (t) => {
  const {api, link} = connect(t, shop, handlers);
  t.deepEqual(
    [await api.users.get(1), await firstValueFrom(api.users.admins.watch()), await api["flat.name"]()],
    ["user 1", 7, "flat"],
  );
  t.is(await shop.caller(link)("users.get")(2), "user 2");
  t.like(await shop.gather(link, {discoveryMs: 20, timeoutMs: 0}).users.get(3), [{value: "user 3"}]);
  t.deepEqual([...shop.actions.keys()], ["flat.name", "users.get", "users.admins.watch"]);
});

test("a group's handlers may be an instance, and a missing group fails its calls alone", async (t) => {
  class Users {
    prefix = "member";
    get(id: number) {
      return `${this.prefix} ${id}`;
    }
  }
  const {api} = connect(t, shop, {users: new Users() as never});
  t.is(await api.users.get(1), "member 1");
  t.is((await failure(firstValueFrom(api.users.admins.watch()))).code, "UNKNOWN_METHOD");
});

test("a mistake in a group is named", (t) => {
  const define = (apiDefinition: any) => () => createService({channel: "a", apiDefinition});
  t.throws(define({"a.b": ActionType.Promise(), a: {b: ActionType.Promise()}}), {
    message: /Two actions have the name "a.b"/,
  });
  t.throws(define({a: {b: 5}}), {message: /"a.b" needs a marker/});
});

test("the gateway serves a group by dotted names, and discover nests it again", async (t) => {
  const gateway = httpGateway(shop, connect(t, shop, handlers).api, {routes: {"users.admins.watch": "GET /admins"}});
  const fetch = (url: any, init?: RequestInit) => gateway.fetch(new Request(url, init));
  const api = await discover<typeof shop>("http://a.test", {fetch});
  t.deepEqual([await api.users.get(1), await api["flat.name"]()], ["user 1", "flat"]);
  t.regex(await (await fetch("http://a.test/admins")).text(), /data: 7/);
});

test("decorators take dotted names", async (t) => {
  class Shop {
    @provides(shop, "users.get") get(id: number) {
      return `user ${id}`;
    }
    @provides(shop, "users.admins.watch") watch() {
      return of(7);
    }
    @provides(shop, "flat.name") flat() {
      return "flat";
    }
  }
  class Greeter {
    @calls(action(shop, "users.get")) async greet(_id: number, results?: [string]) {
      return `Hello, ${results![0]}`;
    }
  }
  const [[near, far], greeter] = [links(t), new Greeter()];
  for (const attached of [attach(new Shop(), {link: far}), attach(greeter, {link: near})]) t.teardown(attached.close);
  t.is(await greeter.greet(4), "Hello, user 4");
});
