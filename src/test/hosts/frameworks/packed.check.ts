import test from "ava";

test("the checks load the packed build, and not the sources", (t) => {
  t.regex(import.meta.resolve("pubsub-rpc"), /frameworks\/node_modules\/pubsub-rpc\/dist\/index\.js$/);
});
