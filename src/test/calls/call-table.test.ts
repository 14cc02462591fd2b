import assert from "node:assert/strict";
import fc from "fast-check";
import {CallTable} from "../../lib/calls/call-table.ts";
import {test} from "../support/leaks.ts";

test("a CallTable behaves as a Map does, whatever the gaps between uids", (t) => {
  const steps = fc.array(
    fc.record({gap: fc.constantFrom(1, 1, 1, 8, 2 ** 32), removes: fc.option(fc.nat(), {freq: 2})}),
    {maxLength: 200, size: "max"},
  );
  const property = fc.property(steps, (all) => {
    const table = new CallTable<{uid: number}>();
    const calls: {uid: number}[] = [];
    const model = new Map<number, object>();
    for (const {gap, removes} of all) {
      const call = {uid: (calls.at(-1)?.uid ?? 0) + gap};
      calls.push(call);
      table.add(call);
      model.set(call.uid, call);
      const removed = calls[(removes ?? NaN) % calls.length];
      if (removed) assert.equal(table.delete(removed), model.delete(removed.uid));
    }
    assert.deepEqual([table.size, table.values()], [model.size, [...model.values()]]);
    for (const {uid} of calls) assert.equal(table.get(uid), model.get(uid));
  });
  t.notThrows(() => fc.assert(property, {seed: 7}));
});
