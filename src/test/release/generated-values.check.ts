import {checkGeneratedValues} from "../support/generated-values.ts";
import {test} from "../support/leaks.ts";
import {pairings, today} from "./builds.ts";
import {eachTransport} from "./transports.ts";

eachTransport((transport, connect) => {
  for (const {near, far} of pairings) {
    test.heavy(`${transport}, ${near.name} to ${far.name}: generated values arrive equal`, async (t) => {
      const connection = await connect(near, far);
      t.teardown(async () => void (await connection.close()));
      // A bare emitter gets values as they are, and refuses them in its own words.
      const namesPaths = near === today && transport !== "emitters";
      await t.notThrowsAsync(
        checkGeneratedValues(await near.load("pubsub-rpc"), connection, {released: true, namesPaths}),
      );
    });
  }
});
