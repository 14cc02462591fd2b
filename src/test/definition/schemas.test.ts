import {setImmediate as turn, setTimeout as sleep} from "node:timers/promises";
import {runInNewContext} from "node:vm";
import {ActionType, createService} from "pubsub-rpc";
import {concat, from, lastValueFrom, NEVER, tap, toArray} from "rxjs";
import * as v from "valibot";
import {z} from "zod";
import {connect, deferred, failure, links, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";

function parseUser(value: any) {
  if (typeof value.age !== "number") throw new Error("age must be a number");
  return {age: value.age as number};
}

const ForeignPromise: PromiseConstructor = runInNewContext("Promise");

const USER_SCHEMAS = {
  zod: z.object({age: z.number()}),
  "async zod": z.object({age: z.any().refine(async (age) => typeof age === "number")}),
  valibot: v.object({age: v.number()}),
  "async valibot": v.objectAsync({
    age: v.pipeAsync(
      v.any(),
      v.checkAsync(async (age) => typeof age === "number"),
    ),
  }),
  function: parseUser,
  "async function": async (value: unknown) => parseUser(value),
  "a promise of another realm": {
    "~standard": {
      validate: (value: unknown) => ForeignPromise.resolve(z.object({age: z.number()})["~standard"].validate(value)),
    },
  },
  "a function with a promise of another realm": (value: unknown) => ForeignPromise.resolve(value).then(parseUser),
};

for (const [name, schema] of Object.entries(USER_SCHEMAS)) {
  test(`${name}: bad input never reaches the handler, and bad output never reaches the caller`, async (t) => {
    const service = createService({
      channel: "c",
      apiDefinition: {save: ActionType.Promise<any, any>({input: schema, output: schema})},
    });
    const seen: unknown[] = [];
    const {api} = connect(t, service, {
      save: (user: any) => (seen.push(user), user.age ? {...user, secret: 1} : {age: "none"}),
    });

    t.deepEqual(await api.save({age: 3, extra: true}), {age: 3});
    const error = await failure(api.save({age: "3"}));
    t.like(error, {code: "INVALID_INPUT", channel: "c", method: "save"});
    t.deepEqual(error.issues, [{message: error.issues[0].message, path: name.includes("function") ? [] : ["age"]}]);
    t.true(error.message.includes(error.issues[0].message));
    t.like(await failure(api.save({age: 0})), {code: "INVALID_OUTPUT"});
    t.deepEqual(seen, [{age: 3}, {age: 0}]);
  });
}

test("transforms run on the provider", async (t) => {
  const next = ActionType.Promise({
    input: z.string().transform(Number),
    output: z.number().transform((n) => new Date(n)),
  });
  const {api} = connect(t, createService({channel: "c", apiDefinition: {next}}), {next: (n) => n + 1});
  t.deepEqual(await api.next("41"), new Date(42));
});

test("an asynchronous schema keeps a stream's order, and a bad value ends it and stops its source", async (t) => {
  const output = z.number().refine(async (n) => (await sleep(n), n >= 0));
  const service = createService({
    channel: "c",
    apiDefinition: {watch: ActionType.Observable<number[], number>({output})},
  });
  const {api} = connect(t, service, {watch: (values) => concat(from(values), values.includes(-1) ? NEVER : [])});
  t.deepEqual(await lastValueFrom(api.watch([20, 1, 10]).pipe(toArray())), [20, 1, 10]);
  const values: number[] = [];
  await t.throwsAsync(lastValueFrom(api.watch([5, -1, 2]).pipe(tap((n) => values.push(n)))), {code: "INVALID_OUTPUT"});
  t.deepEqual(values, [5]);
});

test("a caller that distrusts its provider checks the output too, and cancels a stream that fails", async (t) => {
  const define = (output: z.ZodType) =>
    createService({
      channel: "c",
      apiDefinition: {get: ActionType.Promise({output}), watch: ActionType.Observable({output})},
    });
  const [providerLink, link] = links(t);
  serve(t, define(z.any()), {get: () => "text", watch: () => concat(["text"], NEVER)}, providerLink);
  const api = define(z.number()).client(link);
  t.is(await api.get(), "text");
  await t.throwsAsync(api.get(undefined, {checkOutput: true}), {code: "INVALID_OUTPUT"});
  await t.throwsAsync(lastValueFrom(api.watch(undefined, {checkOutput: true})), {code: "INVALID_OUTPUT"});
});

test("a refusal carries the first hundred issues", async (t) => {
  const sums = createService({channel: "sums", apiDefinition: {sum: ActionType.Promise({input: z.array(z.number())})}});
  const {api} = connect(t, sums, {sum: () => t.fail()});
  const {code, issues} = await failure(api.sum(Array.from({length: 1000}, () => "text" as never)));
  t.deepEqual([code, issues.length], ["INVALID_INPUT", 100]);
});

test("a call that is cancelled while its input is being checked never reaches the handler", async (t) => {
  const [checking, verdict] = [deferred(), deferred<number>()];
  const input = () => (checking.resolve(), verdict.promise);
  const service = createService({channel: "c", apiDefinition: {save: ActionType.Promise({input})}});
  let ran = false;
  const {api, registration} = connect(t, service, {save: () => void (ran = true)});
  const controller = new AbortController();
  const call = failure(api.save(1, {signal: controller.signal}));
  await checking.promise;
  controller.abort();
  await call;
  await until("the call has ended", () => registration.resourcesStat().subscriptionsCount === 0);
  verdict.resolve(1);
  await turn();
  t.false(ran);
});

test("a schema may throw what is no Error", async (t) => {
  const input = (): Promise<number> => Promise.reject("too small");
  const service = createService({channel: "c", apiDefinition: {save: ActionType.Promise({input})}});
  const {issues} = await failure(connect(t, service, {save() {}}).api.save(1));
  t.deepEqual(issues, [{message: "too small", path: []}]);
});

test("checkOutput leaves a handler's failure alone, and an action that has no schema", async (t) => {
  const service = createService({
    channel: "c",
    apiDefinition: {checked: ActionType.Promise({output: z.number()}), plain: ActionType.Promise<void, string>()},
  });
  const handlers = {checked: () => Promise.reject(new RangeError("Too far.")), plain: () => "text"};
  const {api} = connect(t, service, handlers, {client: {checkOutput: true}});
  t.true((await failure(api.checked())) instanceof RangeError);
  t.is(await api.plain(), "text");
});

test("after a bad value, a stream's later values are not checked and its end is not passed on", async (t) => {
  const checked: unknown[] = [];
  const output = (value: unknown): Promise<number> => (checked.push(value), Promise.reject(new Error("Bad.")));
  const service = createService({channel: "c", apiDefinition: {watch: ActionType.Observable({output})}});
  const {api} = connect(t, service, {watch: () => from([1, 2])});
  t.like(await failure(lastValueFrom(api.watch())), {code: "INVALID_OUTPUT"});
  t.deepEqual(checked, [1]);
});

test("what is no schema is refused when the service is defined, with the action's name", (t) => {
  for (const output of [{type: "number"}, "number"] as never[]) {
    const apiDefinition = {size: ActionType.Promise({output})};
    t.throws(() => createService({channel: "c", apiDefinition}), {
      message: /The output of "size" needs a Standard Schema/,
    });
  }
});
