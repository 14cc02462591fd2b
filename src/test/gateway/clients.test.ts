import {mkdir, mkdtemp, rm, writeFile} from "node:fs/promises";
import {join} from "node:path";
import {fileURLToPath, pathToFileURL} from "node:url";
import axios from "axios";
import express from "express";
import openapiTypescript, {astToString} from "openapi-typescript";
import ts from "typescript";
import {test, unbooked} from "../support/leaks.ts";
import {searchGateway} from "./searches.ts";
import {JSON_TYPE, urlOf} from "./setup.ts";

const axiosFor = (baseURL: string) =>
  axios.create({baseURL, proxy: false, validateStatus: null, headers: {connection: "close"}});

test("axios's queries arrive whole, however long", async (t) => {
  const {gateway, seen} = searchGateway(t);
  const client = axiosFor(await urlOf(t, gateway));
  const params = {
    ids: Array.from({length: 1001}, (_, index) => index % 10),
    filter: {role: "a+b & c", teams: [1, 2]},
    items: [{id: 1, at: new Date(0)}, {id: 2}],
    since: new Date(1),
    big: 2n ** 64n + 1n,
    active: false,
  };
  await unbooked(async () => {
    for (const paramsSerializer of [{}, {indexes: null}, {dots: true, indexes: null}]) {
      t.is((await client.get("/search", {params, paramsSerializer})).status, 200);
      t.deepEqual(seen.pop(), params);
    }
    await client.post("/search", {name: "Ada"}, {params: {limit: 3}});
    t.deepEqual(seen, [{name: "Ada", limit: 3}]);
  });
});

test("axios may post without a body, and is told when its body cannot be read", async (t) => {
  const {gateway, seen} = searchGateway(t);
  const client = axiosFor(await urlOf(t, gateway));
  await unbooked(async () => {
    t.is((await client.post("/reset")).status, 200);
    t.is((await client.put("/exact/7")).status, 200);
    t.is((await client.post("/search", null, {params: {limit: 3}})).status, 200);
    t.is((await client.post("/search", new URLSearchParams({limit: "3"}))).status, 415);
    t.regex((await client.get("/search", {data: {limit: 3}})).data.error.message, /body of a GET/);
  });
  t.deepEqual(seen, [undefined, {id: 7}, {limit: 3}]);
});

test("an integer that a body parser has rounded is refused", async (t) => {
  const {gateway, seen} = searchGateway(t);
  const client = axiosFor(await urlOf(t, {node: express().use(express.json(), gateway.node) as never}));
  const post = (body: string) => client.post("/search", Buffer.from(body), {headers: JSON_TYPE});
  await unbooked(async () => {
    for (const body of ['{"big":9007199254740993}', '{"big":10000000000000001}', '{"ratio":9007199254740993}']) {
      t.regex((await post(body)).data.error.message, /body parser may have rounded/);
    }
    await post('{"big":"9007199254740993","ratio":1e20}');
  });
  t.deepEqual(seen, [{big: 9007199254740993n, ratio: 1e20}]);
});

const PROGRAM = `
import createClient from "openapi-fetch";
import type {paths} from "./api.js";

export async function run(baseUrl: string): Promise<(number | undefined)[]> {
  const client = createClient<paths>({baseUrl, headers: {connection: "close"}});
  const since = "2024-01-15T10:00:00+02:00";
  const query = {ids: [1, 2], owner: {role: "admin", age: 3}, filter: JSON.stringify({teams: [5]}), levels: [4], since, big: "9007199254740993"};
  const answers = [
    await client.GET("/search", {params: {query}}),
    await client.POST("/search", {body: {items: [{id: 1, at: since}], prices: [[1, "2"]]}}),
    await client.PUT("/exact/{id}", {params: {path: {id: 7}}}),
    await client.POST("/reset"),
    // @ts-expect-error: the members of this set are numbers
    await client.GET("/search", {params: {query: {levels: ["high"]}}}),
  ];
  return answers.map(({data, error}) => data?.found ?? error?.error.status);
}
`;

test("a client generated from the gateway's document compiles, and its requests arrive whole", async (t) => {
  const {gateway, seen} = searchGateway(t);
  const url = await urlOf(t, gateway);
  // Inside the project, so that the program finds openapi-fetch.
  const scratch = fileURLToPath(new URL("../../../.tmp", import.meta.url));
  await unbooked(async () => {
    await mkdir(scratch, {recursive: true});
    const folder = await mkdtemp(join(scratch, "generated-client-"));
    t.teardown(() => rm(folder, {recursive: true}));
    const {data: document} = await axiosFor(url).get("/openapi.json");
    const program = join(folder, "program.ts");
    await writeFile(join(folder, "api.ts"), astToString(await openapiTypescript(document)));
    await writeFile(program, PROGRAM);

    const options = {strict: true, skipLibCheck: true, types: [], module: ts.ModuleKind.NodeNext};
    const faults = ts.getPreEmitDiagnostics(ts.createProgram([program], options));
    t.is(faults.map(({messageText}) => ts.flattenDiagnosticMessageText(messageText, "\n")).join("\n"), "");
    const {run} = await import(pathToFileURL(program).href);
    t.deepEqual(await run(url), [1, 2, 3, 4, 400]);
  });
  const since = new Date("2024-01-15T08:00:00Z");
  t.deepEqual(seen, [
    {
      ids: [1, 2],
      owner: {role: "admin", age: 3},
      filter: {teams: [5]},
      levels: new Set([4]),
      since,
      big: 9007199254740993n,
    },
    {items: [{id: 1, at: since}], prices: new Map([[1, 2n]])},
    {id: 7},
    undefined,
  ]);
});
