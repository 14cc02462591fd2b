import {ABILITIES, sharedAbilities} from "../../lib/protocol/abilities.ts";
import {bus, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

test("both sides list their abilities in the greeting", async (t) => {
  const emitter = bus(t);
  serve(t, sample, {ask: (id) => id}, emitter);
  await sample.client(emitter).ask(1);
  t.like(emitter.frames.slice(0, 2), [
    {type: "hello", abilities: ABILITIES},
    {type: "ready", abilities: ABILITIES},
  ]);
});

test("only the abilities that both sides have are used, whatever the peer lists", (t) => {
  t.deepEqual(sharedAbilities(["b", "newer", 7], ["a", "b"]), ["b"]);
  for (const junk of [undefined, null, "a", {length: 1, 0: "a"}]) t.deepEqual(sharedAbilities(junk, ["a"]), []);
});
