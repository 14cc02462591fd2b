import type {Issue} from "../../index.ts";
import type {Shape} from "../openapi/shape.ts";
import {Refusal} from "../replies/failures.ts";

type Key = string | number;

/** Advice on more places than this would help nobody. */
const MAX_ADVICE = 20;

/** A place in an input that is being cast: what the schema wants there, and the way to it. */
export class Place {
  readonly shape: Shape;
  readonly #step: {readonly parent: Place; readonly key: Key} | undefined;
  /** Shared by all places of one input. */
  readonly #advice: {readonly path: readonly Key[]; readonly text: string}[];

  constructor(shape: Shape, step?: {parent: Place; key: Key}) {
    this.shape = shape;
    this.#step = step;
    this.#advice = step ? step.parent.#advice : [];
  }

  get path(): Key[] {
    return this.#step ? [...this.#step.parent.path, this.#step.key] : [];
  }

  get hasAdvice(): boolean {
    return this.#advice.length > 0;
  }

  field(key: string): Place {
    return new Place(this.#isUnknown ? this.shape : this.shape.field(key), {parent: this, key});
  }

  item(key: number): Place {
    return new Place(this.#isUnknown ? this.shape : this.shape.item(key), {parent: this, key});
  }

  /** A 400 that names this place. */
  refusal(message: string): Refusal {
    return new RefusedInput([{path: this.path, message}]);
  }

  /** Notes what to tell the client if the schema refuses this value. It may not, since a schema can coerce. */
  advise(text: string): void {
    if (this.#advice.length < MAX_ADVICE) this.#advice.push({path: this.path, text});
  }

  /** A 400 with the schema's issues, each followed by the advice on its place, or on one inside it. */
  refusalFor(issues: readonly Issue[]): Refusal {
    return new RefusedInput(
      issues.map((issue) => {
        const advice = this.#advice.find(({path}) => (issue.path ?? []).every((key, index) => key === path[index]));
        return advice ? {...issue, message: `${issue.message}. ${advice.text}`} : issue;
      }),
    );
  }

  get #isUnknown(): boolean {
    return this.shape.alternatives.length === 0;
  }
}

/** A refusal with `issues`, as a client gets for any input that does not match its schema. */
class RefusedInput extends Refusal {
  constructor(issues: readonly Issue[]) {
    const found = issues
      .slice(0, 3)
      .map(({path, message}) => (path?.length ? `${path.join(".")}: ${message}` : message));
    super(400, `The input cannot be read: ${found.join("; ")}`);
    Object.assign(this.failure, {issues});
  }
}
