import {EventEmitter} from "node:events";
import {type Frame, RpcError} from "pubsub-rpc";
import {Packet, unpack} from "../../lib/protocol/packing.ts";
import {MessageLink} from "../../lib/transport/message-link.ts";
import {readOrigin} from "../../lib/transport/web/origins.ts";
import {failure, never, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {switchedLinks} from "../support/switched-link.ts";

const echo = {ask: (input: unknown) => input};

function warningLogger() {
  const warnings: unknown[] = [];
  const logger = {
    error() {},
    info() {},
    verbose() {},
    debug() {},
    warn: (...args: unknown[]) => warnings.push(args.at(-1)),
  };
  return {warnings, logger};
}

/** A link whose endpoint refuses every message. */
class RefusedLink extends MessageLink {
  posts = 0;

  override reportLoss() {
    super.reportLoss();
  }

  protected post() {
    this.posts++;
    throw new RpcError("LIMIT_EXCEEDED", "The message is too large.");
  }

  protected release(cause: unknown) {
    this.postCloseNotice(cause);
  }
}

test("two links that each carry one direction work as one, until either closes", async (t) => {
  const [requestsOut, requestsIn] = switchedLinks(t);
  const [repliesOut, repliesIn] = switchedLinks(t);
  const ask = (input: unknown) => input ?? never();
  serve(t, sample, {ask}, {emitter: repliesOut, listener: requestsIn});
  repliesIn.setState({status: "down"});
  const api = sample.client({emitter: requestsOut, listener: repliesIn});
  const early = api.ask(1, {serialization: "jsan"});
  t.deepEqual(requestsOut.sent, []);
  repliesIn.setState({status: "up"});
  t.is(await early, 1);

  const open = failure(api.ask(null));
  repliesIn.close();
  t.like(await open, {code: "PEER_CLOSED", sent: true});
  t.is(requestsOut.state.status, "up");
  requestsIn.close();
});

test("a link cannot be paired with a bare emitter", async (t) => {
  const [link] = switchedLinks(t);
  const error = await failure(sample.client({emitter: new EventEmitter(), listener: link} as never).ask(1));
  t.regex(error.message, /both have to be/);
});

test("a link vets the values that the serialization option hides from it, on both sides", async (t) => {
  const [link, providerLink] = switchedLinks(t);
  const refusing = (refused: string) => ({
    vet(value: unknown) {
      if (value === refused) throw new RpcError("LIMIT_EXCEEDED", refused);
    },
  });
  serve(t, sample, echo, Object.assign(providerLink, refusing("input")));
  const api = sample.client(Object.assign(link, refusing("output")), {serialization: "jsan"});
  for (const message of ["input", "output"]) t.like(await failure(api.ask(message)), {code: "LIMIT_EXCEEDED", message});
});

test("a provider's frame that belongs to no call and cannot be sent is logged", (t) => {
  const [link] = switchedLinks(t);
  const {warnings, logger} = warningLogger();
  const thrown = new Error("The pipe broke.");
  link.emit = () => {
    throw thrown;
  };
  serve(t, sample, echo, link, {logger});
  t.deepEqual(warnings, [thrown]);
});

test("a removeListener that throws is logged, and does not fail deregister", (t) => {
  const {warnings, logger} = warningLogger();
  const thrown = new Error("The window is gone.");
  const emitter = new EventEmitter();
  emitter.removeListener = () => {
    throw thrown;
  };
  serve(t, sample, echo, emitter, {logger}).deregister();
  t.deepEqual(warnings, [thrown]);
});

test("a link tells its receivers of a drain only when it has been full", (t) => {
  const [link] = switchedLinks(t);
  let drains = 0;
  const receiver = {onFrame() {}, onState() {}, onSendFailure() {}, onDrain: () => void drains++};
  link.listen({channel: "c", id: 1, role: "provider", ...receiver});
  for (const full of [false, true, true, false, false]) link.setFull(full);
  t.is(drains, 1);
});

test("a message link that is down posts nothing, and a lost message does not bring it up", (t) => {
  const link = new RefusedLink({up: false});
  link.emit("c", {type: "ping", from: 2, to: 1});
  link.reportLoss();
  t.like(link, {posts: 0, state: {status: "down"}});
});

test("a message link keeps its endpoint's error code, and closes although its notice cannot be posted", async (t) => {
  const link = new RefusedLink({});
  t.like(await failure(sample.client(link).ask(1)), {code: "LIMIT_EXCEEDED", sent: false});
  t.notThrows(() => link.close());
});

test("the frames of one packet each keep their channel, sender and addressee", (t) => {
  const routes = [
    ["a", 1, 2],
    ["b", 1, 2],
    ["b", 3, 2],
    ["b", 3, 4],
  ] as const;
  const sent = routes.map(([channel, from, to]): [string, Frame] => [
    channel,
    {type: "complete", from, to, uid: 1, value: 1},
  ]);
  const packet = new Packet();
  for (const [channel, frame] of sent) packet.add(channel, frame);
  const received: unknown[] = [];
  unpack(packet.data, (...delivered) => received.push(delivered));
  t.deepEqual(received, sent);
});

test("two joined links copy a waiting input as the sending one does, and vet as the listening one does", async (t) => {
  const [requestsOut, requestsIn] = switchedLinks(t);
  const [repliesOut, repliesIn] = switchedLinks(t);
  const vetted: unknown[] = [];
  serve(t, sample, echo, {emitter: repliesOut, listener: requestsIn});
  const api = sample.client({
    emitter: Object.assign(requestsOut, {copy: (value: unknown) => structuredClone(value)}),
    listener: Object.assign(repliesIn, {vet: (value: unknown) => void vetted.push(value)}),
  });
  const input = {count: 1};
  const call = api.ask(input);
  input.count++;
  t.deepEqual(await call, {count: 1});
  await api.ask("text", {serialization: "jsan"});
  t.deepEqual(vetted, ["text"]);
});

test("an origin is read as browsers write it, and what is no origin is refused", (t) => {
  const read = (given: string) => readOrigin("origins", given);
  t.deepEqual(["*", "https://Example.com:443/path", "app://main"].map(read), [
    "*",
    "https://example.com",
    "app://main",
  ]);
  for (const given of ["example.com", "https://*.example.com"])
    t.throws(() => read(given), {message: /"origins" must be like/});
});
