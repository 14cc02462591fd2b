/** A user's tests, for either runner. `timers` is `jest` or `vi`, and `load` imports an entry. */
module.exports = function declare({test, expect, afterEach, timers, load}) {
  afterEach(() => void timers.useRealTimers());

  async function connect(options) {
    const [{ActionType, createService}, {testClient}] = await Promise.all([load(""), load("/testing")]);
    const apiDefinition = {echo: ActionType.Promise(), hang: ActionType.Promise(), fail: ActionType.Promise()};
    const handlers = {
      echo: (value) => value,
      hang: () => new Promise(() => {}),
      fail: () => Promise.reject(new RangeError("No.")),
    };
    return testClient(createService({channel: "spec", apiDefinition}), handlers, options);
  }

  test("every entry for pages loads", async () => {
    for (const entry of ["/port", "/link", "/websocket", "/http", "/events", "/electron", "/decorators"])
      expect(Object.keys(await load(entry)).length).toBeGreaterThan(0);
  });

  for (const network of [false, true]) {
    test(`values and errors arrive as this realm's, with network: ${network}`, async () => {
      const api = await connect({network});
      const rich = {at: new Date(0), tags: new Map([["é", [1n]]]), bytes: new Uint8Array([1]), pattern: /a/g};
      for (const value of [{a: 1}, rich, rich.bytes, [new ArrayBuffer(2)]])
        expect(await api.echo(value)).toStrictEqual(value);
      expect((await api.echo({blob: new Blob(["hi"])})).blob.size).toBe(2);
      await expect(api.fail()).rejects.toBeInstanceOf(RangeError);
    });

    test(`timeouts follow the fake clock, and then the real one, with network: ${network}`, async () => {
      const api = await connect({network});
      await api.echo(0);
      timers.useFakeTimers();
      expect(await api.echo(1)).toBe(1);
      expect(await (await connect({network})).echo(2)).toBe(2);
      let code;
      api.hang(undefined, {timeoutMs: 60_000}).catch((error) => (code = error.code));
      await timers.advanceTimersByTimeAsync(59_900);
      expect(code).toBe(undefined);
      await timers.advanceTimersByTimeAsync(200);
      expect(code).toBe("TIMEOUT");

      await api.echo(3);
      timers.useRealTimers();
      await expect(api.hang(undefined, {timeoutMs: 20})).rejects.toMatchObject({code: "TIMEOUT"});
    });
  }

  test("timeouts follow fake timers that leave performance.now() alone", async () => {
    const api = await connect();
    timers.useFakeTimers({doNotFake: ["performance"], toFake: ["setTimeout", "clearTimeout"]});
    const failing = api.hang(undefined, {timeoutMs: 60_000}).catch(({code}) => code);
    await timers.advanceTimersByTimeAsync(61_000);
    expect(await failing).toBe("TIMEOUT");
  });
};
