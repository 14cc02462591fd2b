import test from "ava";
import {lastValueFrom, of, toArray} from "rxjs";
import type {Build} from "./build.ts";
import {pairings, releases, today} from "./builds.ts";

/** A client of one build before a gateway of another. `describer` answers the discovery, as another replica may. */
async function connect(clientBuild: Build, gatewayBuild: Build, describer = gatewayBuild) {
  const [gateway, first] = await Promise.all([gatewayOf(gatewayBuild), gatewayOf(describer)]);
  const {discover} = await clientBuild.load("pubsub-rpc/http");
  const fetch = (request: Request) => (request.method === "GET" ? first : gateway).fetch(request);
  return (await discover("http://gateway.test", {fetch})) as Record<"echo" | "twice" | "file", (input?: any) => any>;
}

async function gatewayOf(build: Build) {
  const {ActionType, createService} = await build.load("pubsub-rpc");
  const {httpGateway} = await build.load("pubsub-rpc/http");
  const apiDefinition = {
    echo: ActionType.Promise<any, any>(),
    twice: ActionType.Observable<any, any>(),
    file: ActionType.Promise<void, Blob>(),
  };
  const client = {echo: (input: any) => input, twice: (input: any) => of(input, input), file: () => new Blob(["hi"])};
  return httpGateway(createService({channel: "mixed", apiDefinition}), client, {onError() {}});
}

const value = {
  rows: [
    {at: new Date(5), big: 1n},
    {at: new Date(6), big: undefined},
  ],
  map: new Map([[-0, new Set([NaN])]]),
  bytes: new Uint8Array([1, 2]),
  url: new URL("https://a.test/"),
  error: new RangeError("far"),
};

for (const {near, far} of pairings) {
  test(`discover of ${near.name} calls a gateway of ${far.name}`, async (t) => {
    const api = await connect(near, far);
    t.deepEqual(await api.echo(value), value);
    t.deepEqual(await lastValueFrom(api.twice(value).pipe(toArray())), [value, value]);
    t.deepEqual([...(await api.echo(Buffer.from("hi")))], [104, 105]);
  });
}

for (const release of releases) {
  test(`a Blob for ${release.name} fails its call, with its path`, async (t) => {
    const [oldClient, oldGateway] = [await connect(release, today), await connect(today, release)];
    await t.throwsAsync(oldClient.file(), {code: "UNSERIALIZABLE", message: /result is a Blob.*Upgrade/});
    await t.throwsAsync(oldGateway.echo({a: new Blob([])}), {code: "INCOMPATIBLE", message: /input\.a is a Blob/});
  });

  test(`a replica of ${release.name} serves a client that discovered today's, and refuses what it cannot read`, async (t) => {
    const api = await connect(today, release, today);
    t.deepEqual(await api.echo(value), value);
    await t.throwsAsync(api.echo(new Blob([])), {code: "INVALID_INPUT"});
  });
}
