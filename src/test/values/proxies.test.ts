import {reactive, readonly, ref} from "@vue/reactivity";
import {enableMapSet, produce} from "immer";
import {makeAutoObservable, observable} from "mobx";
import {type Echo, withEcho} from "../support/global-classes.ts";
import {test} from "../support/leaks.ts";

enableMapSet();

function state() {
  return {
    user: {id: 1, name: "Ada"},
    todos: [{done: false, due: new Date(5)}, {done: true}],
    numbers: [1, 2],
    byId: new Map([[1, {tags: ["a"]}]]),
    chosen: new Set([{id: 1}]),
  };
}

const sendWithParts = (echo: Echo, value: object) => Promise.all([value, ...Object.values(value)].map((v) => echo(v)));
const WITH_PARTS = [state(), ...Object.values(state())];

for (const wire of ["port", "bytes"] as const) {
  for (const [name, wrap] of Object.entries<(data: object) => object>({
    "Vue's reactive state": reactive,
    "Vue's readonly state": (data) => readonly(reactive(data)),
    "the value of a Vue ref": (data) => ref(data).value,
    "a MobX observable": (data) => observable(data),
  })) {
    test(`${wire}: ${name} arrives as its data, and so does each of its parts`, async (t) => {
      t.deepEqual(await withEcho(wire, (echo) => sendWithParts(echo, wrap(state()))), WITH_PARTS);
    });
  }

  test(`${wire}: a MobX store arrives as its fields`, async (t) => {
    class Store {
      todos = [{done: false}];
      constructor() {
        makeAutoObservable(this);
      }
      get count() {
        return this.todos.length;
      }
      clear() {
        this.todos = [];
      }
    }
    t.deepEqual(await withEcho(wire, (echo) => echo(new Store())), {todos: [{done: false}]});
  });

  test(`${wire}: an Immer draft arrives as it was at the call, though it is revoked before the greeting`, async (t) => {
    await withEcho(wire, async (echo) => {
      let calls!: Promise<unknown>;
      let revoked: unknown;
      produce({...state(), numbers: [1]}, (draft) => {
        draft.numbers.push(2);
        calls = sendWithParts(echo, (revoked = draft));
        draft.user.name = "changed after the call";
      });
      t.deepEqual(await calls, WITH_PARTS);
      await t.throwsAsync(echo({revoked}), {code: "UNSERIALIZABLE", message: /input\.revoked cannot be read/});
    });
  });
}
