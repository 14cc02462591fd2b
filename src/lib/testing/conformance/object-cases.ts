// Objects that a link does not carry by itself, or not as every other link does.

import {host} from "../../platform/globals.ts";
import {sendEveryWay} from "./every-way.ts";
import {expect, expectCode, expectRefusal, expectSame} from "./expect.ts";
import {Money, Refusal, subjectWithTypes} from "./services.ts";
import {bufferClass} from "./side.ts";
import type {Cases} from "./trial.ts";

interface KeyMaker {
  generateKey(algorithm: object, extractable: boolean, usages: string[]): Promise<{usages: string[]}>;
}

class Point {
  x = 1;
  at = new Date(5);
}

/** Like reactive state, it gives a proxy for each object in it. */
function deepProxy<T extends object>(target: T): T {
  return new Proxy(target, {
    get: (_, key) => {
      const member: unknown = Reflect.get(target, key);
      return typeof member === "object" && member !== null ? deepProxy(member) : member;
    },
  });
}

export const objectCases: Cases = {
  async "a URL and its search parameters arrive as themselves"(trial) {
    for (const sent of [new URL("https://example.com/a%20b?c=1#d"), new URLSearchParams("a=1&a=2&b=%26")]) {
      for (const [place, arrived] of await sendEveryWay(trial.valueClient(), sent)) {
        expect(arrived instanceof sent.constructor, `a ${sent.constructor.name} keeps its class in ${place}`);
        expectSame(arrived.toString(), sent.toString(), `its text in ${place}`);
      }
    }
  },

  async "a Buffer is a Buffer where its receiver has that class, and a Uint8Array elsewhere"(trial) {
    const api = trial.valueClient();
    const {bytes, isBuffer} = await api.giveBytes();
    const expected = ((isBuffer ? bufferClass() : undefined) ?? Uint8Array).from([1, 2, 3]);
    const sent = (bufferClass() ?? Uint8Array).from([1, 2, 3]);
    for (const [place, arrived] of [["the far side's result", bytes] as const, ...(await sendEveryWay(api, sent))]) {
      expectSame(arrived.constructor.name, expected.constructor.name, `the class in ${place}`);
      expectSame([...arrived], [1, 2, 3], `the content in ${place}`);
    }
  },

  async "an error inside a value keeps its class, fields and cause"(trial) {
    const sent = Object.assign(new Refusal("outer", {cause: new RangeError("inner")}), {status: 418});
    for (const [place, arrived] of await sendEveryWay(trial.valueClient(), sent)) {
      expect(arrived instanceof Refusal && arrived.cause instanceof RangeError, `its classes are restored in ${place}`);
      expectSame([arrived.message, arrived.status, arrived.cause], ["outer", 418, sent.cause], `the error in ${place}`);
    }
  },

  async "a proxy of plain data arrives as its data"(trial) {
    for (const data of [{id: 1}, [1, 2], {user: {tags: ["a", {id: 2}]}}]) {
      for (const [place, arrived] of await sendEveryWay(trial.valueClient(), deepProxy(data)))
        expectSame(arrived, data, `the data in ${place}`);
    }
  },

  async "what only a port can clone crosses a port, and is refused elsewhere"(trial) {
    // A page that is not served securely has no keys.
    const keyMaker = host<{crypto: {subtle?: KeyMaker}}>().crypto?.subtle;
    const key = await keyMaker?.generateKey({name: "HMAC", hash: "SHA-256"}, false, ["sign"]);
    if (!key) return;
    const api = trial.valueClient();
    if (trial.carries !== "port") return expectRefusal(api.echo({key}), "input.key is a CryptoKey");
    for (const [place, arrived] of await sendEveryWay(api, key))
      expectSame([...arrived.usages], ["sign"], `what the key is for in ${place}`);
  },

  async "an object that would arrive empty fails its own call, with its type and path"(trial) {
    const api = trial.valueClient();
    const {signal} = new AbortController();
    const [neighbour] = await Promise.all([
      api.echo({fine: [1]}),
      expectRefusal(api.echo({files: [1, 2, {signal}]}), "input.files[2].signal is an AbortSignal"),
      expectRefusal(api.echo(1, {meta: {cache: new WeakMap()}}), "meta.cache is a WeakMap"),
      expectRefusal(api.echo([Promise.resolve()]), "input[0] is a Promise"),
      expectRefusal(api.giveSignal(), "result.signal is an AbortSignal"),
    ]);
    expectSame(neighbour, {fine: [1]}, "the neighbour's result");
  },

  async "an instance of a user's class arrives as its own fields"(trial) {
    // What becomes of it there is for the user's codec to say.
    if (trial.carries === "codec") return;
    for (const [place, arrived] of await sendEveryWay(trial.valueClient(), new Point()))
      expectSame(arrived, {x: 1, at: new Date(5)}, `the instance in ${place}`);
  },

  "an instance of one of the types arrives as itself, and a decode that throws fails its call alone": {
    async unprovided(trial) {
      await trial.far.provideWithTypes();
      const api = trial.valueClient(subjectWithTypes);
      const debt: unknown = Object.create(Money.prototype, {cents: {value: -1n}});
      const [{message}, arrivals] = await Promise.all([
        expectCode(api.echo({debt}), "UNSERIALIZABLE"),
        sendEveryWay(api, new Money(250n)),
      ]);
      expect(message.includes("Money"), `the error names the type, but it says "${message}"`);
      for (const [place, arrived] of arrivals)
        expect(arrived instanceof Money && arrived.cents === 250n, `the instance is whole in ${place}`);
    },
  },
};
