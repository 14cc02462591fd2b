import {follow} from "./expect.ts";
import type {Api} from "./trial.ts";

/** Sends a value there and back in each place that can hold one, and gives what arrived by the name of the place. */
export async function sendEveryWay<T>(api: Api, value: T): Promise<[place: string, arrived: T][]> {
  const stream = follow(api.emit({values: [value]}));
  const [alone, inRecord, inMeta] = await Promise.all([
    api.echo(value),
    api.echo({list: [value]}) as Promise<{list: unknown[]}>,
    api.echoMeta(undefined, {meta: {value}}) as Promise<{value: unknown}>,
    stream.end,
  ]);
  const places = {"a result": alone, "a field": inRecord.list[0], meta: inMeta.value, "a stream": stream.values[0]};
  return Object.entries(places) as [string, T][];
}
