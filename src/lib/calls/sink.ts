import {type Issue, RpcError} from "../protocol/errors.ts";
import {keepTransfer} from "../values/transfer.ts";

/** Takes what comes of a call of any kind: values, and then one end. A Promise's value comes with `complete`. */
export interface Sink {
  next(value: unknown): void;
  complete(value?: unknown): void;
  error(error: unknown): void;
}

type Verdict = {readonly value: unknown; readonly issues?: undefined} | {readonly issues: readonly Issue[]};
type Site = {readonly channel: string; readonly method: string};
type Validator = (value: unknown) => Verdict | Promise<Verdict>;

/** Returns what a schema makes of a value, or throws its issues. It is synchronous whenever the schema is. */
export function validate(check: Validator, value: unknown, part: "input" | "output", call: Site): unknown {
  const conclude = (verdict: Verdict): unknown => {
    if (!verdict.issues) return keepTransfer(value, verdict.value);
    const {issues} = verdict;
    const found = issues
      .slice(0, 3)
      .map(({path, message}) => (path?.length ? `${path.join(".")}: ${message}` : message));
    const code = part === "input" ? "INVALID_INPUT" : "INVALID_OUTPUT";
    throw new RpcError(code, `The ${part} of "${call.method}" does not match its schema: ${found.join("; ")}`, {
      ...call,
      issues,
    });
  };
  const verdict = check(value);
  return verdict instanceof Promise ? verdict.then(conclude) : conclude(verdict);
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
