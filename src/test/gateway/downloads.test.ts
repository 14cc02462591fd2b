import axios from "axios";
import {ActionType, createService} from "pubsub-rpc";
import {discover} from "pubsub-rpc/http";
import {z} from "zod";
import {inChromium, openPage, serveSite} from "../support/chromium.ts";
import {pooledFetch} from "../support/http/mounts.ts";
import {test, unbooked} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {discovered, gatewayFor, urlOf} from "./setup.ts";

const routes = {ask: "GET /file"} as const;
const bytes = Uint8Array.from({length: 200_000}, (_, index) => index % 251);

test("a File is a download with its type, length and name", async (t) => {
  const {gateway} = gatewayFor(t, sample, {ask: () => new File([bytes], "a b.png", {type: "image/png"})}, {routes});
  const url = `${await urlOf(t, gateway)}/file`;
  const {data, headers} = await unbooked(() => axios.get(url, {responseType: "arraybuffer", proxy: false}));
  t.true(data.equals(bytes));
  const expected = {
    "content-type": "image/png",
    "content-length": "200000",
    "content-disposition": 'attachment; filename="a b.png"',
    "x-content-type-options": "nosniff",
    "content-security-policy": "sandbox; default-src 'none'",
  };
  t.like(Object.fromEntries(Object.entries(headers)), expected);
  t.like(Object.fromEntries((await pooledFetch(new Request(url, {method: "HEAD"}))).headers), expected);
});

test("a file's name and type stay text in the headers", async (t) => {
  const cases = [
    ["né €.txt", `; filename="n_ _.txt"; filename*=UTF-8''n%C3%A9%20%E2%82%AC.txt`],
    ['a"\r\nset-cookie: b', `; filename="a___set-cookie_ b"`],
    ["../..\\x.txt", `; filename="_.._x.txt"`],
    ["a\u202Egnp.exe", `; filename="a_gnp.exe"`],
    ["5%;'.txt", `; filename="5__'.txt"; filename*=UTF-8''5%25%3B%27.txt`],
    [`${"a".repeat(5000)}.txt`, `; filename="${"a".repeat(116)}.txt"`],
    ["..", ""],
  ] as const;
  const {send} = gatewayFor(t, sample, {ask: ({at}) => new File([], cases[at]![0], {type: "no type"})}, {routes});
  for (const [at, [, expected]] of cases.entries()) {
    const {headers} = await send(`GET /file?at=${at}`);
    t.is(headers.get("content-disposition"), `attachment${expected}`);
    t.is(headers.get("content-type"), "application/octet-stream");
  }
});

test("discover gives a download back as the Blob or File that it was", async (t) => {
  const api = await discovered(t, {ask: (input) => input});
  const outline = async (blob: any) => [blob.constructor, blob.type, blob.name, blob.lastModified, await blob.text()];
  const names = ['né/"€"\n.txt', "", "€".repeat(5000)];
  const blobs = [new Blob([]), new Blob(["[[1],5]"], {type: "application/json; codec=rich"})];
  for (const blob of [...blobs, ...names.map((name) => new File(["hi"], name, {lastModified: 5}))])
    t.deepEqual(await outline(await api.ask(blob)), await outline(blob));
});

test("a download is bounded by maxResultBytes, on both sides", async (t) => {
  const ask = (size: number) => new Blob([new Uint8Array(size)]);
  const {gateway, json} = gatewayFor(t, sample, {ask}, {maxResultBytes: 5000});
  const {status, body} = await json("POST /ask", 5001);
  t.is(status, 500);
  t.regex(body.error.message, /maxResultBytes/);
  const clientWith = (maxResultBytes: number) =>
    discover<typeof sample>("http://gateway.test", {fetch: gateway.fetch, maxResultBytes});
  t.is((await (await clientWith(5000)).ask(5000)).size, 5000);
  await t.throwsAsync((await clientWith(4999)).ask(5000), {code: "LIMIT_EXCEEDED"});
});

test("an unread download counts towards maxTotalQueuedBytes", async (t) => {
  const {send} = gatewayFor(t, sample, {ask: () => new Blob([bytes])}, {routes, maxTotalQueuedBytes: 300_000});
  const [stalled, next] = [await send("GET /file"), await send("GET /file")];
  await t.throwsAsync(stalled.arrayBuffer(), {message: /maxTotalQueuedBytes/});
  t.is((await next.arrayBuffer()).byteLength, bytes.length);
});

test("the OpenAPI document describes downloads, and files inside results", async (t) => {
  const files = createService({
    channel: "files",
    apiDefinition: {
      image: ActionType.Promise({input: z.void(), output: z.file().mime(["image/png", "image/gif"])}),
      blob: ActionType.Promise({input: z.void(), output: z.instanceof(Blob)}),
      either: ActionType.Promise({input: z.void(), output: z.file().mime("text/csv").nullable()}),
      inside: ActionType.Promise({input: z.void(), output: z.object({file: z.file()})}),
    },
  });
  const {paths, components} = (await gatewayFor(t, files, {}).json("GET /openapi.json")).body;
  const contentOf = (name: string) => paths[`/${name}`].post.responses[200].content;
  const binary = {schema: {type: "string", format: "binary"}};
  t.deepEqual(contentOf("image"), {"image/png": binary, "image/gif": binary});
  t.deepEqual(contentOf("blob"), {"*/*": binary});
  t.deepEqual(contentOf("either"), {"text/csv": binary, "application/json": {schema: {type: "null"}}});
  t.like(components.schemas["inside.output"].properties.file, {type: "object", format: undefined});
});

inChromium(() => {
  const site = serveSite({page: new URL("page.ts", import.meta.url)});

  test("a browser saves a user's HTML or SVG under its name, and does not show it", async (t) => {
    const names = {"text/html": "né €.html", "image/svg+xml": "a.svg"};
    const ask = ({type}: {type: keyof typeof names}) => new File(["<script>alert(1)</script>"], names[type], {type});
    const url = await urlOf(t, gatewayFor(t, sample, {ask}, {routes}).gateway);
    const home = `${(await site).origin}/page`;
    const page = await openPage(t, home);
    for (const [type, name] of Object.entries(names)) {
      const address = `${url}/file?type=${encodeURIComponent(type)}`;
      const [download] = await unbooked(() =>
        Promise.all([page.waitForEvent("download"), page.evaluate((to) => location.assign(to), address)]),
      );
      t.deepEqual([download.suggestedFilename(), page.url()], [name, home]);
    }
  });
});
