import {createParser, type EventSourceMessage} from "eventsource-parser";
import {Observable} from "rxjs";
import {Timer} from "../../platform/timer.ts";
import {EVENT_STREAM} from "../media-type.ts";
import {END_EVENT, FAILURE_EVENT} from "../wire.ts";
import type {Exchange} from "./exchange.ts";
import type {Remote} from "./remote.ts";

/** One call of a streaming action, which has yet to be made. A span of `Infinity` is off. */
export interface StreamCall {
  readonly remote: Remote;
  readonly idleTimeoutMs: number;
  /** How long the connection may carry not even a comment. */
  readonly silenceMs: number;
  begin(): Exchange;
  post(exchange: Exchange): Promise<Response>;
}

/** Each loop is one call. The response is read only as fast as the loop runs. */
export function iterate(call: StreamCall): AsyncIterable<unknown> {
  return {[Symbol.asyncIterator]: () => open(call)};
}

/** Each subscription is one call. */
export function observe(call: StreamCall): Observable<unknown> {
  return new Observable((subscriber) => {
    const values = open(call);
    const pass = async (): Promise<void> => {
      for await (const value of {[Symbol.asyncIterator]: () => values}) subscriber.next(value);
    };
    pass().then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error),
    );
    return () => void values.return();
  });
}

/** A generator's own `return` waits for the pending `next`, which on a quiet stream may be for ever. */
function open(call: StreamCall): {
  next(): Promise<IteratorResult<unknown>>;
  return(): Promise<IteratorResult<unknown>>;
} {
  let exchange: Exchange | undefined;
  let returned = false;
  async function* run(): AsyncGenerator<unknown, void> {
    exchange = call.begin();
    try {
      yield* readValues(call, exchange);
    } catch (error) {
      if (!returned) throw error;
    } finally {
      exchange.end();
    }
  }
  const values = run();
  return {
    next: () => values.next(),
    return: () => {
      returned = true;
      exchange?.end();
      return values.return();
    },
  };
}

async function* readValues(call: StreamCall, exchange: Exchange): AsyncGenerator<unknown, void> {
  const {remote, idleTimeoutMs} = call;
  const response = await call.post(exchange);
  remote.checkType(exchange, response, EVENT_STREAM);
  const awaitValue = (): void => exchange.expireIn(idleTimeoutMs, `Idle timeout: no value came for ${idleTimeoutMs}ms`);
  awaitValue();
  for await (const {event, data} of readEvents(call, exchange, response)) {
    exchange.signal.throwIfAborted();
    if (event === END_EVENT) return;
    if (event === FAILURE_EVENT) throw remote.failure(exchange, data, 500);
    if (event !== undefined) continue;
    // A source that is waiting for its reader is not idle.
    exchange.expireIn(Infinity);
    yield remote.value(exchange, data);
    awaitValue();
  }
  throw exchange.error("PEER_CLOSED", "The connection to the gateway closed before the end of the stream.");
}

async function* readEvents(
  {remote, silenceMs}: StreamCall,
  exchange: Exchange,
  response: Response,
): AsyncGenerator<EventSourceMessage, void> {
  const events: EventSourceMessage[] = [];
  const parser = createParser({
    maxBufferSize: remote.limits.maxFrameBytes,
    onEvent: (event) => events.push(event),
    onError: ({type}) => type === "max-buffer-size-exceeded" && exchange.end(remote.overLimit(exchange)),
  });
  const message = `The gateway sent nothing for ${silenceMs}ms, not even a keep-alive. Is a proxy buffering the stream?`;
  const silence = new Timer(() => exchange.end(exchange.error("PEER_CLOSED", message)));
  try {
    silence.set(silenceMs);
    for await (const piece of remote.pieces(exchange, response)) {
      silence.clear();
      parser.feed(piece);
      yield* events.splice(0);
      silence.set(silenceMs);
    }
  } finally {
    silence.clear();
  }
}
