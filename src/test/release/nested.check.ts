// A release knows nothing of groups, callbacks or handles.
import {failure} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {releases, today} from "./builds.ts";

for (const release of releases) {
  for (const oldSide of ["provider", "caller"]) {
    test(`with a ${oldSide} of ${release.name}, a group works by dotted names, and callbacks and handles are INCOMPATIBLE`, async (t) => {
      const {port1, port2} = new MessageChannel();
      t.teardown(() => port1.close());
      const [before, now] = await Promise.all([release.load("pubsub-rpc"), today.load("pubsub-rpc")]);
      const plain = now.ActionType.Promise<any, any>();
      const save = now.withCallbacks(plain, {ask: plain});
      const open = now.withHandle(now.ActionType.Promise(), {read: plain});
      const ends = [
        [
          before.createService({
            channel: "a",
            callTimeoutMs: 0,
            apiDefinition: {"users.get": plain, save: plain, open: plain},
          }),
          (await release.load("pubsub-rpc/port")).portLink(port1),
        ],
        [
          now.createService({channel: "a", callTimeoutMs: 0, apiDefinition: {users: {get: plain}, save, open}}),
          (await today.load("pubsub-rpc/port")).portLink(port2),
        ],
      ] as [any, any][];
      const [[provider, source], [caller, target]] = (oldSide === "provider" ? ends : ends.toReversed()) as [
        [any, any],
        [any, any],
      ];
      const run = () => t.fail("A handler ran.");
      provider.register({"users.get": (id: number) => id + 1, save: run, open: run}, source);
      const call = caller.caller(target);
      t.is(await call("users.get")(1), 2);
      for (const [name, ability] of [
        ["save", /"callbacks"/],
        ["open", /"handles"/],
      ] as const) {
        const error = await failure(call(name)(name === "save" && oldSide === "provider" ? {ask() {}} : undefined));
        t.is(error.code, "INCOMPATIBLE");
        t.regex(error.message, ability);
      }
    });
  }
}
