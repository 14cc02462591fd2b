// Reads messages that are small and claim much, in a worker with little memory, and reports how each was refused.
import {parentPort} from "node:worker_threads";
import {FrameReader} from "../../../lib/transport/bytes/frame-reader.ts";
import {readByteOptions} from "../../../lib/transport/bytes/options.ts";
import {message, richBody} from "../messages.ts";

const rich = (...values: string[]) => message(0xf2, richBody(`[[1,2],${0x707372},${values.join()}]`));
const doubling = Array.from({length: 100}, (_, level) => `[${level + 3},${level + 3}]`);

const bombs = {
  "announces 4 GiB": Buffer.from([0xff, 0xff, 0xff, 0xff, 0xf1]),
  "opens millions of arrays": message(0xf1, "[".repeat(8_000_000)),
  "claims billions of items": rich("[-7,4000000000]"),
  "doubles a hundred times": rich(...doubling, "0"),
  "repeats a long text": rich(`[${Array(1000).fill(3).join()}]`, JSON.stringify("x".repeat(100_000))),
  "repeats a long key": rich(`[${Array(1000).fill(3).join()}]`, `{"${"k".repeat(100_000)}":4}`, "0"),
  "nests by reference": rich(...Array.from({length: 50_000}, (_, level) => `[${level + 3}]`), "0"),
  "claims a huge buffer": rich('["Bytes",3]', "[4,5,4]", "1", "2000000000"),
  "has an endless bigint": rich(`["BigInt","${"9".repeat(2_000_000)}"]`),
};

const codes = Object.entries(bombs).map(([name, bytes]) => {
  try {
    new FrameReader(readByteOptions({}), {frame() {}}).push(bytes);
    return [name, "accepted"];
  } catch (error: any) {
    return [name, error.code];
  }
});
parentPort!.postMessage(Object.fromEntries(codes));
