import {ActionType, createService} from "pubsub-rpc";
import {httpGateway, localClient} from "pubsub-rpc/http";
import {finalize, firstValueFrom, interval} from "rxjs";
import {z} from "zod";
import {deferred, failure, never} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {JSON_TYPE, read} from "./setup.ts";

const service = createService({
  channel: "local",
  apiDefinition: {
    double: ActionType.Promise({input: z.number(), output: z.number()}),
    hang: ActionType.Promise(),
    ticks: ActionType.Observable<void, number>(),
    tell: ActionType.Notification<string>(),
  },
});

test("a gateway stands in front of local handlers, whose calls act as over a link", async (t) => {
  const [stopped, told] = [deferred(), deferred<string>()];
  const api = localClient(service, {
    double: (n) => n * 2,
    hang: never,
    ticks: () => interval(1).pipe(finalize(stopped.resolve)),
    tell: told.resolve,
  });
  const post = (body: string) =>
    httpGateway(service, api).fetch(new Request("http://a.test/double", {method: "POST", headers: JSON_TYPE, body}));
  t.deepEqual(await read(await post("21")), {status: 200, body: 42});
  t.is((await post('"x"')).status, 400);
  t.is((await failure(api.hang(undefined, {timeoutMs: 10}))).code, "TIMEOUT");
  t.is(await firstValueFrom(api.ticks()), 0);
  await stopped.promise;
  await api.tell("hi");
  t.is(await told.promise, "hi");
});
