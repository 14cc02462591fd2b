import type {Cluster} from "../cluster.ts";

/** A cluster that connects on first use, and is replaced after a failure: KafkaJS never gets over a deleted topic. */
export class LastingCluster {
  readonly #create: () => Cluster;
  #current: Promise<Cluster> | undefined;
  #retired: Promise<unknown> = Promise.resolve();

  constructor(create: () => Cluster) {
    this.#create = create;
  }

  /** Requests begin in the order in which they are made. */
  async use<T>(request: (cluster: Cluster) => Promise<T>): Promise<T> {
    const current = (this.#current ??= this.#connect());
    try {
      return await request(await current);
    } catch (cause) {
      if (this.#current === current) void this.close();
      throw cause;
    }
  }

  /** Lets what is queued be sent, and disconnects. It never rejects. */
  close(): Promise<unknown> {
    const retire = async (cluster: Cluster): Promise<void> => {
      await Promise.allSettled(cluster.sent());
      await cluster.close();
    };
    this.#retired = this.#current?.then(retire, () => {}) ?? this.#retired;
    this.#current = undefined;
    return this.#retired;
  }

  async #connect(): Promise<Cluster> {
    await this.#retired;
    const cluster = this.#create();
    try {
      await cluster.ready;
      return cluster;
    } catch (cause) {
      await cluster.close();
      throw cause;
    }
  }
}
