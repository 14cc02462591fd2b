import type {BrokerConnection, Destination} from "./broker.ts";

/** The subscriptions on one connection. Receivers that need the same one share it. */
export class Subscriptions {
  readonly #connection: BrokerConnection;
  readonly #all = new Map<string, {users: number; active: Promise<unknown>}>();

  constructor(connection: BrokerConnection) {
    this.#connection = connection;
  }

  async add(destination: Destination): Promise<void> {
    const entry = this.#all.get(destination.subject) ?? {users: 0, active: this.#connection.subscribe(destination)};
    entry.users++;
    this.#all.set(destination.subject, entry);
    await entry.active;
  }

  all(): Promise<unknown> {
    return Promise.all(Array.from(this.#all.values(), ({active}) => active));
  }

  async remove(destination: Destination): Promise<void> {
    const entry = this.#all.get(destination.subject);
    if (!entry || --entry.users > 0) return;
    this.#all.delete(destination.subject);
    await this.#connection.unsubscribe(destination);
  }
}
