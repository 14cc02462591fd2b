import type {Hub, Link, Log, Logger, Source, Target, ValueTypes} from "../index.ts";
import {Catalogue, type EventDefinition} from "./definition.ts";
import {type Consumer, type ConsumerOptions, createConsumer} from "./durable/consumer.ts";
import {createDeadLetters, type DeadLetters, type DeadLettersOptions} from "./durable/dead-letters.ts";
import type {ConsumerHandlers} from "./durable/handlers.ts";
import {createProducer, type Producer, type ProducerOptions} from "./durable/producer.ts";
import {liveService} from "./live/live-service.ts";
import {createPublisher, type Publisher, type PublisherOptions} from "./live/publisher.ts";
import {createSubscriber, type Subscriber, type SubscriberOptions} from "./live/subscriber.ts";

/** The options of `createEvents`. */
export interface EventsOptions<Def, Values = Record<string, unknown>> {
  channel: string;
  eventDefinition: Def;
  /** Classes whose instances arrive as themselves, by a name that all sides share and that a log stores. */
  types?: ValueTypes<Values> | undefined;
  logger?: Logger | undefined;
}

/** A channel name and the events on it. It holds no state, so every side imports it. */
export interface Events<Def> {
  readonly channel: string;
  readonly eventDefinition: Def;
  /** Publishes live events on a hub, a link or a bare emitter. */
  publisher: <From extends Source>(
    source: From,
    options?: PublisherOptions,
  ) => Publisher<Def, From extends Hub<infer P> ? P : Link | undefined>;
  /** Takes live events from every publisher that a link, a bare emitter or a hub leads to. */
  subscriber: (target: Target | Hub, options?: SubscriberOptions) => Subscriber<Def>;
  /** Writes durable events to a log. */
  producer: (log: Log, options?: ProducerOptions) => Producer<Def>;
  /** Handles a log's events as a member of a group, at least once each. Events with no handler are skipped. */
  consumer: (log: Log, options: ConsumerOptions, handlers: ConsumerHandlers<Def>) => Consumer;
  /** Reads and replays the events that a group gave up on. */
  deadLetters: (log: Log, options: DeadLettersOptions) => DeadLetters<Def>;
}

/** Defines typed events. */
export function createEvents<Def extends EventDefinition<Def>, Values = Record<string, unknown>>({
  channel,
  eventDefinition,
  types,
  logger,
}: EventsOptions<Def, Values>): Events<Def> {
  const catalogue = new Catalogue(channel, eventDefinition, types);
  const service = liveService(catalogue, logger);
  return {
    channel,
    eventDefinition,
    publisher: (source, options = {}) => createPublisher(catalogue, service, source, options),
    subscriber: (target, options = {}) => createSubscriber(catalogue, service, target, options),
    producer: (log, options = {}) => createProducer(catalogue, log, options),
    consumer: (log, options, handlers) =>
      createConsumer(catalogue, log, {...options, logger: options?.logger ?? logger}, handlers),
    deadLetters: (log, options) => createDeadLetters(catalogue, log, options),
  };
}
