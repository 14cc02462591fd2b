// Each crowd takes a wire's two ends and a size. It resolves when all its members are open and have been used once, to
// the function that closes them. The survival suite opens the same crowds from another process.
import {firstValueFrom, Observable} from "rxjs";
import {createEvents, EventType} from "../../dist/events.js";
import {ActionType, createService} from "../library.js";

const EVENT_NAMES = 300;
/** All the members of a crowd start in one tick, and the last has to wait for the others. */
const patient = {timeoutMs: 60_000};

const range = (size) => Array.from({length: size}, (_, index) => index);

export function expect(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, and got ${actual}.`);
}

/** A Promise that resolves when `tick` has been called `count` times. */
function countdown(count) {
  let tick;
  const done = new Promise((resolve) => (tick = () => --count === 0 && resolve()));
  return {tick, done};
}

const apiDefinition = {echo: ActionType.Promise(), hold: ActionType.Promise(), watch: ActionType.Observable()};
const serviceOn = (channel) => createService({channel, apiDefinition});
const crowdService = serviceOn("crowd");

const channels = {
  serve(source, size, options) {
    const registrations = range(size).map((index) =>
      serviceOn(`channel-${index}`).register({echo: (input) => input + index}, source, options),
    );
    return {close: () => registrations.forEach(({deregister}) => deregister())};
  },

  async open({target}, size) {
    const call = async (index) =>
      expect(await serviceOn(`channel-${index}`).client(target, patient).echo(1), index + 1);
    await Promise.all(range(size).map(call));
    return () => {};
  },
};

const sessions = {
  serve(source, size, options) {
    const ended = countdown(size);
    const watch = (input) => new Observable((reader) => (reader.next(input), ended.tick));
    return {ended: ended.done, close: crowdService.register({watch}, source, options).deregister};
  },

  async open({target}, size) {
    const heard = countdown(size);
    const start = "listen" in target ? await framedSessions(target) : bareSessions(target);
    const stops = range(size).map((index) => start(index, (value) => (expect(value, index), heard.tick())));
    await heard.done;
    return () => stops.forEach((stop) => stop());
  },
};

/** Each emitter that shares a listener has a session of its own. */
function bareSessions({emitter, listener}) {
  return (index, hear) => {
    const own = {emit: (...args) => emitter.emit(...args)};
    const subscription = crowdService.client({emitter: own, listener}, patient).watch(index).subscribe(hear);
    return () => subscription.unsubscribe();
  };
}

/** The library makes one session for a link and a channel, so these speak the protocol themselves. */
async function framedSessions(link) {
  const {channel} = crowdService;
  const to = await firstValueFrom(crowdService.providers(link));
  return (index, hear) => {
    const from = 2 * (index + 1);
    const onFrame = (frame) => {
      if (frame.type === "ping") link.emit(channel, {type: "pong", from, to});
      else if (frame.type === "next") hear(frame.value);
      else if (frame.type !== "ready") throw new Error(`A session got ${JSON.stringify(frame)}.`);
    };
    const unlisten = link.listen({channel, id: from, role: "caller", onFrame, onState() {}, onSendFailure() {}});
    link.emit(channel, {type: "hello", from, to: 0, version: 1});
    link.emit(channel, {type: "request", from, to, uid: 1, name: "watch", kind: "observable", input: index});
    return () => {
      link.emit(channel, {type: "bye", from, to: 0});
      unlisten();
    };
  };
}

const events = createEvents({
  channel: "crowd",
  eventDefinition: Object.fromEntries(
    range(EVENT_NAMES).map((index) => [`e.${index}`, EventType({fromClients: true})]),
  ),
});

const subscriptions = {
  serve(source, size, options) {
    const ended = countdown(size);
    const countEnds = (_call, next) => next().finally(ended.tick);
    const publisher = events.publisher(source, {...options, middleware: [countEnds]});
    return {ended: ended.done, close: publisher.close, use: () => publisher.publish("e.7", 7)};
  },

  async open({target, use}, size) {
    const heard = countdown(size);
    const subscribers = range(size).map(() => events.subscriber(target, patient));
    for (const subscriber of subscribers) subscriber.on("*", (payload) => (expect(payload, 7), heard.tick()));
    await Promise.all(subscribers.map(({subscribed}) => subscribed()));
    await use();
    await heard.done;
    return () => subscribers.forEach(({close}) => close());
  },
};

const calls = {
  serve(source, size, options) {
    const arrived = countdown(size);
    const answers = [];
    const hold = (input) => new Promise((resolve) => (answers.push(() => resolve(input)), arrived.tick()));
    const {deregister} = crowdService.register({hold}, source, options);
    return {close: deregister, use: () => arrived.done.then(() => () => answers.forEach((answer) => answer()))};
  },

  async open({target, use}, size) {
    const {hold} = crowdService.client(target, patient);
    const results = Promise.all(range(size).map((index) => hold(index)));
    const answerAll = await use();
    return async () => {
      answerAll();
      (await results).forEach(expect);
    };
  },
};

export const crowds = {channels, sessions, subscriptions, calls};
