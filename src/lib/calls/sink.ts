import {validate, type Validator} from "../values/validate.ts";

/** Takes what comes of a call of any kind: values, and then one end. A Promise's value comes with `complete`. */
export interface Sink {
  next(value: unknown): void;
  complete(value?: unknown): void;
  error(error: unknown): void;
}

/** Checks each output on its way to a sink. Values keep their order when the schema is asynchronous. */
export class CheckedSink implements Sink {
  readonly #sink: Sink;
  readonly #check: (value: unknown) => unknown;
  readonly #checksResult: boolean;
  #queue: Promise<void> | undefined;
  #ended = false;

  constructor(sink: Sink, check: Validator, action: {name: string; wireKind: string}, channel: string) {
    this.#sink = sink;
    this.#check = (value) => validate(check, value, "output", {channel, method: action.name});
    this.#checksResult = action.wireKind === "promise";
  }

  next(value: unknown): void {
    this.#inOrder(() => this.#checked(value, (output) => this.#ended || this.#sink.next(output)));
  }

  complete(value?: unknown): void {
    const end = (output?: unknown): void => this.#end(() => this.#sink.complete(output));
    this.#inOrder(() => (this.#checksResult ? this.#checked(value, end) : end()));
  }

  error(error: unknown): void {
    this.#inOrder(() => this.#fail(error));
  }

  #checked(value: unknown, pass: (output: unknown) => unknown): unknown {
    const output = this.#ended ? undefined : this.#check(value);
    return output instanceof Promise ? output.then(pass) : pass(output);
  }

  #inOrder(step: () => unknown): void {
    try {
      const pending = this.#queue ? this.#queue.then(step) : step();
      if (pending instanceof Promise) this.#queue = pending.then(() => {}, this.#fail);
    } catch (error) {
      this.#fail(error);
    }
  }

  readonly #fail = (error: unknown): void => this.#end(() => this.#sink.error(error));

  #end(end: () => void): void {
    if (this.#ended) return;
    this.#ended = true;
    end();
  }
}
