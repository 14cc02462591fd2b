import {once} from "node:events";
import {Worker} from "node:worker_threads";
import {bundle} from "../../support/bundle.ts";
import {test} from "../../support/leaks.ts";

test("small messages that claim much are refused within 48 MB of heap", async (t) => {
  const script = bundle(new URL("../../support/far/bombs.ts", import.meta.url));
  const [codes] = await once(
    new Worker(script, {execArgv: [], resourceLimits: {maxOldGenerationSizeMb: 48}}),
    "message",
  );
  t.deepEqual(codes, {
    "announces 4 GiB": "LIMIT_EXCEEDED",
    "opens millions of arrays": "LIMIT_EXCEEDED",
    "claims billions of items": "LIMIT_EXCEEDED",
    "doubles a hundred times": "LIMIT_EXCEEDED",
    "repeats a long text": "LIMIT_EXCEEDED",
    "repeats a long key": "LIMIT_EXCEEDED",
    "nests by reference": "INCOMPATIBLE",
    "claims a huge buffer": "INCOMPATIBLE",
    "has an endless bigint": "INCOMPATIBLE",
  });
});
