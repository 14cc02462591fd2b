import {ActionType, createService, RpcError} from "pubsub-rpc";
import {never} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {gatewayFor, handlers, people, read} from "./setup.ts";

class Taken extends Error {}

const service = createService({
  channel: "failing",
  errors: [Taken],
  apiDefinition: {ask: ActionType.Promise<number>(), slow: ActionType.Promise<void, void>({timeoutMs: 20})},
});

test("an error keeps its message if it has a status, or is of a listed class", async (t) => {
  const errors = [
    Object.assign(new Error("Pay.", {cause: "secret"}), {status: 402, code: "UNPAID", query: "secret"}),
    new Taken("In use."),
    new RpcError("FORBIDDEN", "Admins only."),
  ];
  const {json, reported} = gatewayFor(
    t,
    service,
    {ask: (index) => Promise.reject(errors[index])},
    {errors: [[Taken, 409]]},
  );
  t.deepEqual(await json("POST /ask", 0), {
    status: 402,
    body: {error: {status: 402, code: "UNPAID", name: "Error", message: "Pay."}},
  });
  t.like(await json("POST /ask", 1), {status: 409, body: {error: {name: "Taken", message: "In use."}}});
  t.like(await json("POST /ask", 2), {status: 403, body: {error: {message: "Admins only."}}});
  t.deepEqual(reported, []);
});

test("any other error is a 500 that only onError sees", async (t) => {
  const errors = [
    new TypeError("secret"),
    new Taken("secret"),
    "secret",
    undefined,
    {status: 404, message: "secret"},
    Object.assign(new Error("secret"), {status: 200}),
    new RpcError("INVALID_INPUT", "secret", {channel: "database", method: "query"}),
    new RpcError("INVALID_OUTPUT", "secret"),
  ];
  const {json, reported} = gatewayFor(t, service, {ask: (index) => Promise.reject(errors[index])});
  const error = {status: 500, code: "INTERNAL", message: "The server failed to handle the request."};
  for (const index of errors.keys()) t.deepEqual(await json("POST /ask", index), {status: 500, body: {error}});
  t.is(reported.length, errors.length);
  t.is(reported[0].message, "secret");
});

test("an onError that rejects changes nothing", async (t) => {
  const {json} = gatewayFor(
    t,
    sample,
    {ask: () => Promise.reject(new Error())},
    {onError: () => Promise.reject(new Error())},
  );
  t.is((await json("POST /ask")).status, 500);
});

test("a service that is slow, incomplete or gone has its status", async (t) => {
  const {json, link} = gatewayFor(t, service, {slow: never});
  t.is((await json("POST /slow")).status, 504);
  t.is((await json("POST /ask")).status, 501);
  link.close();
  t.like(await json("POST /slow"), {status: 503, body: {error: {code: "PEER_CLOSED", sent: false}}});
});

test("authenticate gives the meta, or a 401 for every path", async (t) => {
  const authenticate = ({headers}: Request) => {
    const token = headers.get("authorization");
    if (token === "broken") throw new Error("secret");
    if (token === "hasty") throw Object.assign(new Error("Slow down."), {status: 429});
    return token === "good" && {user: "Ada"};
  };
  const {send, reported} = gatewayFor(t, sample, {ask: (_, {meta}) => meta}, {authenticate});
  const as = async (authorization: string) => read(await send("POST /ask", {headers: {authorization}}));
  t.deepEqual((await as("good")).body, {user: "Ada"});
  t.is((await as("hasty")).status, 429);
  t.like(await as("broken"), {status: 401, body: {error: {message: "The server did not accept the credentials."}}});
  t.deepEqual(
    reported.map(({message}) => message),
    ["secret"],
  );
  for (const line of ["POST /ask", "GET /", "GET /openapi.json", "GET /nothing"]) {
    const {status, headers} = await send(line);
    t.deepEqual([status, headers.get("www-authenticate")], [401, "Bearer"]);
  }
});

test("no foreign page and no form runs an action", async (t) => {
  let runs = 0;
  const {send} = gatewayFor(t, people, {...handlers, me: () => `${++runs}`}, {origins: ["https://app.test"]});
  for (const origin of ["https://other.test", "null"]) t.is((await send("POST /me", {headers: {origin}})).status, 403);
  for (const type of ["application/x-www-form-urlencoded", "multipart/form-data", "text/plain; application/json"]) {
    t.is((await send("POST /me", {headers: {origin: "https://app.test", "content-type": type}})).status, 415);
  }
  t.is(runs, 0);
  const listed = await send("POST /me", {headers: {origin: "https://app.test"}});
  t.deepEqual([listed.status, listed.headers.get("access-control-allow-origin")], [200, "https://app.test"]);
  t.is(listed.headers.get("x-content-type-options"), "nosniff");
});
