import {BaseLink} from "pubsub-rpc";
import {linkPair} from "pubsub-rpc/testing";
import {connect, failure, never, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

const refuse = () => Promise.reject(new Error("No."));

test("a failure's stack names the line that awaited the call", async (t) => {
  const {api} = connect(t, sample, {
    ask: (hangs) => (hangs ? never() : refuse()),
    async *list() {
      yield await refuse();
    },
  });
  async function saveOrder(hangs: boolean) {
    await api.ask(hangs, {timeoutMs: hangs ? 20 : 0});
  }
  async function readOrders() {
    for await (const item of api.list(0)) t.fail(item);
  }
  for (const hangs of [false, true])
    t.regex((await failure(saveOrder(hangs))).stack, /at async saveOrder .*explanations/);
  t.regex((await failure(readOrders())).stack, /at async readOrders /);
});

test("the reason of an abort is left as it is", async (t) => {
  const reason = new Error("Stop.");
  const {stack} = reason;
  t.is(await failure(connect(t, sample, {}).api.ask(0, {signal: AbortSignal.abort(reason)})), reason);
  t.is(reason.stack, stack);
});

test("the timeout of a call that was sent names timeoutMs", async (t) => {
  const [near, far] = linkPair();
  t.teardown(() => near.close());
  serve(t, sample, {ask: (hangs) => hangs && never()}, far);
  await sample.client(near).ask(false);
  t.regex((await failure(sample.client(near).ask(true, {timeoutMs: 20}))).cause.message, /was sent.*"timeoutMs"/);
});

class FlappingLink extends BaseLink {
  emit() {}
  release() {}
  flap() {
    this.setState({status: "down", cause: new Error("The balancer hung up.")});
    this.setState({status: "up"});
  }
}

test("a timeout names a link that has not connected, or that went down in the meantime", async (t) => {
  const link = new FlappingLink({up: false});
  t.teardown(() => link.close());
  const time = () => failure(sample.client(link).ask(0, {timeoutMs: 20}));
  t.regex((await time()).cause.message, /has not connected yet/);
  const waiting = time();
  link.flap();
  t.regex((await waiting).cause.message, /went down while the call was waiting. The balancer hung up/);
  t.regex((await time()).cause.message, /No provider has answered/);
});
