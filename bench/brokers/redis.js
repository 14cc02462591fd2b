import {Redis} from "ioredis";
import {redisLink} from "../../dist/redis.js";

export const openLinks = (port, count) =>
  Promise.all(
    Array.from({length: count}, async () => {
      const link = redisLink(new Redis({host: "127.0.0.1", port, lazyConnect: true}));
      await link.ready;
      return link;
    }),
  );

/** Gives the function that reads what Redis has counted so far. */
export function counters(port) {
  const admin = new Redis({host: "127.0.0.1", port});
  return async () => {
    const info = await admin.info("stats", "commandstats");
    const read = (name) => Number(new RegExp(`${name}(\\d+)`).exec(info)?.[1] ?? 0);
    return {
      published: read("cmdstat_publish:calls="),
      bytesIn: read("total_net_input_bytes:"),
      bytesOut: read("total_net_output_bytes:"),
    };
  };
}
