import {ActionType, createService, withCallbacks, withHandle} from "../../index.ts";

/** An error class that the suite expects to arrive as itself. */
export class Refusal extends Error {
  override name = "Refusal";
}

/** A class whose fields say nothing, so that it can only cross as one of `types`. */
export class Money {
  readonly #cents: bigint;

  constructor(cents: bigint) {
    if (cents < 0n) throw new RangeError("An amount cannot be negative.");
    this.#cents = cents;
  }

  get cents(): bigint {
    return this.#cents;
  }
}

export type Thrown = "undefined" | "zero" | "text" | "typeError" | "listed" | "cyclic";

/** The service that is put to the test. */
export const subject = createService({
  channel: "conformance.subject",
  callTimeoutMs: 0,
  errors: [Refusal],
  apiDefinition: {
    echo: ActionType.Promise<unknown, unknown>(),
    echoMeta: ActionType.Promise<void, unknown>(),
    /** Gives the bytes 1, 2 and 3, in a Buffer if its side has that class. */
    giveBytes: ActionType.Promise<void, {bytes: Uint8Array; isBuffer: boolean}>(),
    giveSignal: ActionType.Promise<void, unknown>(),
    /** Notes `entry` in the journal. */
    recordWith: ActionType.Promise<{entry: string; attachment: unknown}>(),
    /** Notes its input in the journal. */
    record: ActionType.Promise<string, string>(),
    note: ActionType.Notification<string>(),
    hang: ActionType.Promise(),
    fail: ActionType.Promise<Thrown>(),
    giveFunction: ActionType.Promise<void, unknown>(),
    missing: ActionType.Promise(),
    wrongKind: ActionType.Observable(),
    /** Emits the values synchronously, and then completes, fails or stays silent. */
    emit: ActionType.Observable<{values: unknown[]; ending?: "error" | "function" | "silence"}, unknown>(),
    iterate: ActionType.AsyncIterable<unknown[], unknown>(),
    ticks: ActionType.Observable<void, number>(),
    quiet: ActionType.Observable(),
    /** Counts without end, as fast as it is allowed to. */
    items: ActionType.AsyncIterable<void, number>(),
    group: {inner: {echo: ActionType.Promise<unknown, unknown>()}},
    /** Reads `limit` chunks at most, reports each, and gives their size unless `confirm` says no. */
    upload: withCallbacks(ActionType.Promise<{limit: number}, number>(), {
      chunks: ActionType.AsyncIterable<void, string>({window: 4}),
      onProgress: ActionType.Notification<number>(),
      confirm: ActionType.Promise<number, boolean>(),
    }),
    /** Its object counts as a live source until it is closed. */
    open: withHandle(ActionType.Promise<number>(), {
      add: ActionType.Promise<number, number>(),
      quiet: ActionType.Observable(),
      each: withCallbacks(ActionType.Promise(), {visit: ActionType.Promise<number, void>()}),
      fork: withHandle(ActionType.Promise(), {read: ActionType.Promise<void, number>()}),
    }),
  },
});

/** The subject with `types`. It is a service of its own, since that option changes how every value is sent. */
export const subjectWithTypes = createService({
  channel: subject.channel,
  callTimeoutMs: 0,
  apiDefinition: subject.apiDefinition,
  types: {
    Money: {
      is: (value: unknown) => value instanceof Money,
      encode: (money: Money) => money.cents,
      decode: (cents: bigint) => new Money(cents),
    },
  },
});

/** What a side knows of its own state. */
export interface Report {
  running: number;
  liveSources: number;
  abortedSignals: number;
  itemsMade: number;
  journal: string[];
}

/** How the near side steers the far side, over the link itself. */
export const control = createService({
  channel: "conformance.control",
  callTimeoutMs: 0,
  apiDefinition: {
    provide: ActionType.Promise(),
    provideWithTypes: ActionType.Promise(),
    deregister: ActionType.Promise(),
    report: ActionType.Promise<void, Report>(),
    echoBack: ActionType.Promise<unknown, unknown>(),
    subscribeBack: ActionType.Promise(),
  },
});

/** The channels that the suite uses, for links that have to be told in advance. */
export const CONFORMANCE_CHANNELS: readonly string[] = [subject.channel, control.channel];
