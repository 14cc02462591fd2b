import {compile} from "../../../scripts/compile.ts";
import {test} from "../support/leaks.ts";

const PRELUDE = `
  import {ActionType, createService, type Link, type ScanService, withCallbacks, withHandle} from "pubsub-rpc";
  import {type ApiTests, testClient} from "pubsub-rpc/testing";
  import {of} from "rxjs";
  import {z} from "zod";
  declare const link: Link;
  const files = createService({
    channel: "files",
    apiDefinition: {size: ActionType.Promise<string, number>(), watch: ActionType.Observable<string, boolean>()},
  });
  const editor = createService({
    channel: "editor",
    apiDefinition: {
      users: {get: ActionType.Promise<string, number>()},
      save: withCallbacks(ActionType.Promise<{name: string}>(), {overwrite: ActionType.Promise<string, boolean>()}),
      open: withHandle(ActionType.Promise<string>(), {read: ActionType.Promise<void, string>()}),
    },
  });
  const edit = editor.client(link);
  const pass = () => {};
  const size = async (path: string) => path.length;
  const watch = () => of(true);
  const api = files.client(link);
`;

/** Each mistake, and the words that its one error must have. */
const MISTAKES: Record<string, [code: string, message: RegExp]> = {
  "a missing callback": [`edit.save({name: "a"})`, /Property 'overwrite' is missing/],
  "a callback with a wrong result": [
    `edit.save({name: "a", overwrite: () => "yes"})`,
    /'string' is not assignable to type 'boolean/,
  ],
  "a wrong method of a handle": [`(await edit.open("a")).raed()`, /Property 'raed' does not exist on type 'Handle</],
  "a handle's object without a method": [
    `editor.register({users: {get: () => 1}, save() {}, open: () => ({})}, link)`,
    /'\{\}' is not assignable to type 'HandleObject<\{ read:/,
  ],
  "a wrong input in a group": [`edit.users.get(1)`, /'number' is not assignable to parameter of type 'string'/],
  "no test for an action in a group": [
    `const tests: ApiTests<typeof editor> = {save: pass, open: pass, "open.read": pass}`,
    /Property '"users.get"' is missing/,
  ],
  "no test for an action on a handle": [
    `const tests: ApiTests<typeof editor> = {save: pass, open: pass, "users.get": pass}`,
    /Property '"open.read"' is missing/,
  ],
  "a wrong name on a client": [`api.sizes("a")`, /Property 'sizes' does not exist.*Did you mean 'size'/],
  "a wrong name on a caller": [`files.caller(link)("sise")`, /'"sise"' is not assignable to .* '"size" \| "watch"'/],
  "a wrong name on call": [`files.call("sise", {}, link)`, /'"sise"' is not assignable to .* '"size" \| "watch"'/],
  "a wrong input on a client": [`api.size(1)`, /'number' is not assignable to parameter of type 'string'/],
  "a wrong input on a caller": [
    `files.caller(link)("size")(1)`,
    /'number' is not assignable to parameter of type 'string'/,
  ],
  "a missing input": [`api.size()`, /Expected 1-2 arguments, but got 0/],
  "a wrong use of an output": [
    `const text: string = await api.size("a")`,
    /'number' is not assignable to type 'string'/,
  ],
  "a Promise used as a stream": [`api.size("a").subscribe()`, /'subscribe' does not exist on type 'Promise<number>'/],
  "a misspelt option": [`api.size("a", {timeout: 1})`, /'timeout' does not exist.*Did you mean to write 'timeoutMs'/],
  "a handler with a wrong input": [
    `files.register({watch, size: async (path: number) => path}, link)`,
    /Type 'string' is not assignable to type 'number'/,
  ],
  "a handler with a wrong output": [
    `files.register({watch, size: async () => "big"}, link)`,
    /Type 'string' is not assignable to type 'number'/,
  ],
  "a stream handler with a wrong output": [
    `files.register({size, watch: () => of(1)}, link)`,
    /Type 'number' is not assignable to type 'boolean'/,
  ],
  "a stream handler for a Promise action": [
    `files.register({watch, size: () => of(1)}, link)`,
    /'Observable<number>' is not assignable to type '.*Promise/,
  ],
  "a Promise handler for a stream action": [
    `files.register({size, watch: async () => true}, link)`,
    /'Promise<boolean>' is not assignable to type '.*Observable<boolean>/,
  ],
  "a missing handler": [`files.register({size}, link)`, /Property 'watch' is missing/],
  "a missing handler in ApiImpl": [
    `const impl: ScanService<typeof files>["ApiImpl"] = {size}`,
    /Property 'watch' is missing/,
  ],
  "a missing handler in testClient": [`testClient(files, {size})`, /Property 'watch' is missing/],
  "an action without a test": [`const tests: ApiTests<typeof files> = {size() {}}`, /Property 'watch' is missing/],
  "a test without an action": [
    `const tests: ApiTests<typeof files> = {size() {}, watch() {}, write() {}}`,
    /'write' does not exist/,
  ],
  "data that no middleware gave": [
    `files.register({watch, size: async (_, {data}) => data.user}, link)`,
    /'data' is of type 'unknown'/,
  ],
  "an action without a marker": [
    `createService({channel: "c", apiDefinition: {size: 1}})`,
    /'number' is not assignable to type/,
  ],
  "an input that its schema refuses": [
    `createService({channel: "c", apiDefinition: {square: ActionType.Promise({input: z.number()})}}).client(link).square("2")`,
    /'string' is not assignable to parameter of type 'number'/,
  ],
  "gathering a stream": [`files.gather(link).watch("a")`, /Property 'watch' does not exist/],
};

const LONGEST_MESSAGE = 700;

const fileOf = (name: string) => `.tmp/mistakes/${name}.ts`;
const errors = compile(
  new Map([
    [fileOf("none"), `${PRELUDE} files.register({size, watch}, link);`],
    ...Object.entries(MISTAKES).map(([name, [code]]) => [fileOf(name), PRELUDE + code] as const),
  ]),
);
const messagesOf = (name: string) => errors.filter(({file}) => file === fileOf(name)).map(({message}) => message);

test("the program compiles without a mistake", (t) => {
  t.deepEqual(messagesOf("none"), []);
});

for (const [name, [, expected]] of Object.entries(MISTAKES)) {
  test(`${name} fails to compile, with a readable message`, (t) => {
    const [message = "", ...others] = messagesOf(name);
    t.regex(message, expected);
    t.deepEqual(others, []);
    t.notRegex(message, /\bnever\b|~types/, "The message shows the library's type machinery.");
    t.true(message.length <= LONGEST_MESSAGE, message);
  });
}
