import {sleep} from "../../platform/scheduling.ts";
import type {Admin, Extent} from "./shapes.ts";

/** A new topic takes a moment to reach every broker, and so does a new leader. */
const PAUSES_MS = [100, 400, 1500];

/** Creates topics on demand, and reads their offsets. */
export class Topics {
  readonly #admin: Admin;
  readonly #creation: (topic: string) => object;
  readonly #ensured = new Map<string, Promise<number>>();
  #known: string | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(admin: Admin, creation: (topic: string) => object) {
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

  /** A group's offsets, for the partitions where it has one. */
  async committed(topic: string, groupId: string): Promise<Map<number, string>> {
    const topics = await this.#patiently(() => this.#admin.fetchOffsets({groupId, topics: [topic]}));
    const stored = topics.flatMap(({partitions}) => partitions).filter(({offset}) => /^\d+$/.test(offset));
    return new Map(stored.map(({partition, offset}) => [partition, offset]));
  }

  /** A round trip. The list of all topics can be long, so it is asked for only until we have one of our own. */
  ping(): Promise<unknown> {
    const topic = this.#known;
    return this.#patiently<unknown>(() => (topic ? this.#admin.fetchTopicOffsets(topic) : this.#admin.listTopics()));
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
        if (!(await this.#admin.listTopics()).includes(topic)) {
          // Somebody else may be creating it, so a refusal counts only if the topic does not appear.
          await this.#admin
            .createTopics({topics: [this.#creation(topic)]})
            .catch((cause: unknown) => (refusal = cause));
        }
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
