import {concat, defer, finalize, from, interval, NEVER, type Observable, throwError} from "rxjs";
import type {
  CallOptions,
  Context,
  Handlers,
  Hub,
  Link,
  RegisterOptions,
  Registration,
  Source,
  Target,
} from "../../index.ts";
import {host} from "../../platform/globals.ts";
import {control, Refusal, type Report, subject, subjectWithTypes, type Thrown} from "./services.ts";

/** One side of a connection that is not just a link: where its calls come from and go to, and with which options. */
export interface ConformanceEnd {
  source: Source;
  /** Left out for a hub, whose calls go to the peer that asks for them. */
  target?: Target;
  register?: RegisterOptions;
  call?: CallOptions;
}

export function toEnd(given: Link | Hub | ConformanceEnd): ConformanceEnd {
  if ("source" in given) return given;
  return "peers" in given ? {source: given} : {source: given, target: given};
}

const THROWN: Record<Thrown, () => unknown> = {
  undefined: () => undefined,
  zero: () => 0,
  text: () => "no",
  typeError: () => Object.assign(new TypeError("outer", {cause: new RangeError("inner")}), {status: 418}),
  listed: () => new Refusal("not today"),
  cyclic: () => {
    const error = Object.assign(new Error("tangled"), {retry: () => {}, at: new Date(5)});
    return Object.assign(error, {self: error});
  },
};

const ENDINGS = {error: throwError(() => new Error("source failed")), function: [() => {}, "late"], silence: NEVER};

/** Node's `Buffer`, which a page lacks. */
export function bufferClass(): {from(bytes: number[]): Uint8Array} | undefined {
  return host<{Buffer: {from(bytes: number[]): Uint8Array}}>().Buffer;
}

/** The providers of the subject on one side, and a record of what their handlers have seen. */
export class Side {
  readonly #end: ConformanceEnd;
  readonly #registrations: Registration[] = [];
  readonly #seen: Omit<Report, "running"> = {liveSources: 0, abortedSignals: 0, itemsMade: 0, journal: []};

  constructor(end: ConformanceEnd) {
    this.#end = end;
  }

  provide(service = subject): void {
    this.#registrations.push(service.register(this.#handlers(), this.#end.source, this.#end.register as never));
  }

  deregister(): void {
    for (const registration of this.#registrations) registration.deregister();
  }

  report(): Report {
    const running = this.#registrations.reduce((sum, each) => sum + each.resourcesStat().subscriptionsCount, 0);
    return {...this.#seen, running};
  }

  #handlers(): Handlers<typeof subject.apiDefinition> {
    const seen = this.#seen;
    const watch = ({signal}: Context): void => signal.addEventListener("abort", () => seen.abortedSignals++);
    const tracked = <T>(source: Observable<T>, context: Context): Observable<T> =>
      defer(() => {
        watch(context);
        seen.liveSources++;
        return source.pipe(finalize(() => seen.liveSources--));
      });
    const counted = <Methods>(methods: Methods): Methods => (
      seen.liveSources++,
      {...methods, close: () => seen.liveSources--}
    );
    return {
      echo: async (input) => input,
      echoMeta: (_, {meta}) => meta,
      giveBytes: () => ({bytes: (bufferClass() ?? Uint8Array).from([1, 2, 3]), isBuffer: Boolean(bufferClass())}),
      giveSignal: (_, {signal}) => ({signal}),
      recordWith: ({entry}) => void seen.journal.push(entry),
      record: async (entry) => (seen.journal.push(entry), entry),
      note: (entry) => seen.journal.push(entry),
      hang: (_, context) => new Promise(() => watch(context)),
      fail: (kind) => {
        throw THROWN[kind]();
      },
      giveFunction: async () => ({run: () => {}}),
      missing: undefined as never,
      wrongKind: () => 42 as never,
      emit: ({values, ending}, context) => tracked(concat(from(values), ending ? ENDINGS[ending] : []), context),
      async *iterate(values) {
        yield* values;
      },
      ticks: (_, context) => tracked(interval(2), context),
      quiet: (_, context) => tracked(NEVER, context),
      async *items(_, context) {
        watch(context);
        seen.liveSources++;
        try {
          for (let item = 0; ; item++) yield (seen.itemsMade++, item);
        } finally {
          seen.liveSources--;
        }
      },
      group: {inner: {echo: (input) => input}},
      async upload({limit, chunks, onProgress, confirm}) {
        let [size, count] = [0, 0];
        for await (const chunk of chunks()) {
          void onProgress((size += chunk.length));
          if (++count === limit) break;
        }
        return (await confirm(size)) ? size : -1;
      },
      open: (total) =>
        counted({
          add: (amount: number) => (total += amount),
          quiet: (_: void, context: Context) => tracked(NEVER, context),
          each: ({visit}: {visit: (value: number) => Promise<void>}) => visit(total),
          fork: () => counted({read: () => total}),
        }),
    };
  }
}

/** Runs the far side of the conformance suite, wherever the link leads. It returns the function that stops it. */
export function serveConformance(given: Link | Hub | ConformanceEnd): () => void {
  const end = toEnd(given);
  const side = new Side(end);
  const stopping = new AbortController();
  const back = ({peer}: Context): ReturnType<typeof subject.client> =>
    subject.client((end.target ?? peer) as Target, {...end.call, signal: stopping.signal});

  const registration = control.register(
    {
      provide: () => side.provide(),
      provideWithTypes: () => side.provide(subjectWithTypes),
      deregister: () => side.deregister(),
      report: () => side.report(),
      echoBack: (input, context) => back(context).echo(input),
      subscribeBack: (_, context) =>
        void back(context)
          .quiet()
          .subscribe({error: () => {}}),
    },
    end.source,
    end.register as never,
  );
  return () => {
    stopping.abort();
    side.deregister();
    registration.deregister();
  };
}
