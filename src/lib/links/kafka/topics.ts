import {sleep} from "../../platform/scheduling.ts";
import {hasCode} from "./errors.ts";
import type {TopicCreation} from "./options.ts";
import type {Admin, Extent} from "./shapes.ts";

/** A new topic takes a moment to reach every broker, and so does a new leader. */
const PAUSES_MS = [100, 400, 1500];

const NO_TOPIC = "pubsub-rpc-ping";

// Kafka's codes, and below zero librdkafka's own.
const UNKNOWN_TOPIC = [3, -188];
const LEADER_NOT_AVAILABLE = [5];
const NOT_AUTHORIZED = [29];
const CONFIG_REFUSED = [40, 44];

/** Creates topics on demand, and reads their offsets. */
export class Topics {
  readonly #admin: Admin;
  readonly #creation: (topic: string) => TopicCreation;
  readonly #ensured = new Map<string, Promise<number>>();
  #known: string | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(admin: Admin, creation: (topic: string) => TopicCreation) {
    this.#admin = admin;
    this.#creation = creation;
  }

  /** Resolves with the number of partitions, when the topic exists and they have leaders. */
  ensure(topic: string): Promise<number> {
    let ensured = this.#ensured.get(topic);
    if (!ensured) this.#ensured.set(topic, (ensured = this.#ensure(topic)));
    return ensured;
  }

  async extents(topic: string): Promise<Extent[]> {
    await this.ensure(topic);
    return this.#patiently(() => this.#admin.fetchTopicOffsets(topic));
  }

  /** A group's offsets, for the partitions where it has one. KafkaJS stores -2, for "the oldest", over one out of range. */
  async committed(topic: string, groupId: string): Promise<Map<number, string>> {
    const topics = await this.#patiently(() => this.#admin.fetchOffsets({groupId, topics: [topic]}));
    const stored = topics.flatMap(({partitions}) => partitions).filter(({offset}) => /^(\d+|-2)$/.test(offset));
    return new Map(stored.map(({partition, offset}) => [partition, offset]));
  }

  /** A round trip. It names a topic, since a list of them all can be long, and fails when any one has no leader. */
  ping(): Promise<unknown> {
    const topic = this.#known;
    return this.#patiently<unknown>(() =>
      topic ? this.#admin.fetchTopicOffsets(topic) : this.#exists(NO_TOPIC).catch(unlessForbidden),
    );
  }

  /** Takes no more requests, which would connect the admin again, and waits for the one that runs. */
  close(): Promise<unknown> {
    this.#closed = true;
    return this.#lastTurn;
  }

  async #ensure(topic: string): Promise<number> {
    let refusal: unknown;
    try {
      const {length} = await this.#patiently(async () => {
        // Asked first, so that an account that may not create topics does not try to.
        // Somebody else may be creating it, so a refusal counts only if the topic does not appear.
        if (!(await this.#exists(topic))) await this.#create(topic).catch((cause: unknown) => (refusal = cause));
        return this.#admin.fetchTopicOffsets(topic);
      });
      this.#known = topic;
      return length;
    } catch (cause) {
      this.#ensured.delete(topic);
      if (!refusal) throw cause;
      throw new Error(
        `The Kafka topic "${topic}" was not found, and could not be created. Create it, or let this account do so with a "replicationFactor" that the cluster can meet.`,
        {cause: refusal},
      );
    }
  }

  async #exists(topic: string): Promise<boolean> {
    try {
      await this.#admin.fetchTopicMetadata({topics: [topic]});
      return true;
    } catch (error) {
      if (hasCode(error, UNKNOWN_TOPIC)) return false;
      throw error;
    }
  }

  async #create(topic: string): Promise<void> {
    const creation = this.#creation(topic);
    const configEntries = creation.configEntries.filter(({name}) => name !== "segment.ms");
    try {
      await this.#admin.createTopics({topics: [creation]});
    } catch (error) {
      if (hasCode(error, LEADER_NOT_AVAILABLE)) {
        // KafkaJS first lists all topics, unless it has used one. So it is given one that every cluster with groups has.
        await this.#admin.fetchTopicOffsets("__consumer_offsets");
        await this.#admin.createTopics({topics: [creation]});
      } else if (configEntries.length < creation.configEntries.length && hasCode(error, CONFIG_REFUSED)) {
        // Managed clusters refuse `segment.ms`, without which old calls only stay longer.
        await this.#admin.createTopics({topics: [{...creation, configEntries}]});
      } else throw error;
    }
  }

  async #patiently<T>(request: () => Promise<T>): Promise<T> {
    for (const ms of PAUSES_MS) {
      try {
        return await this.#inTurn(request);
      } catch (cause) {
        if (this.#closed) throw cause;
        await sleep(ms);
      }
    }
    return this.#inTurn(request);
  }

  /** The admin of KafkaJS has one cache of metadata, which requests for different topics would replace under each other. */
  #inTurn<T>(request: () => Promise<T>): Promise<T> {
    const answer = this.#lastTurn.then(() => {
      if (this.#closed) throw new Error("The connection to Kafka is closed.");
      return request();
    });
    this.#lastTurn = answer.catch(() => {});
    return answer;
  }
}

function unlessForbidden(error: unknown): void {
  if (!hasCode(error, NOT_AUTHORIZED)) throw error;
}
