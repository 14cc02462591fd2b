import {testClient} from "pubsub-rpc/testing";
import {sample} from "../../support/sample.ts";

void testClient(sample, {ask: (input: unknown) => input} as never)
  .ask(1)
  .then((result) => console.log(typeof crypto, result));
