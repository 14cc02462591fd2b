import {isThenable} from "../platform/thenable.ts";

/** A long wrong array has an issue for each item, which would make the refusal many times its size. */
const MOST_ISSUES = 100;

/** One thing that a schema found wrong with a value. */
export interface SchemaIssue {
  readonly message: string;
  /** The keys that lead to the wrong part of the value. */
  readonly path?: readonly (string | number)[];
}

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | {readonly key: PropertyKey})[] | undefined;
}

type StandardResult<Out> =
  {readonly value: Out; readonly issues?: undefined} | {readonly issues: readonly StandardIssue[]};

/** The part of the Standard Schema interface (zod, valibot, ArkType and others) that checking a value needs. */
export interface StandardSchema<In = unknown, Out = In> {
  readonly "~standard": {
    readonly validate: (value: unknown) => StandardResult<Out> | Promise<StandardResult<Out>>;
    readonly types?: {readonly input: In; readonly output: Out} | undefined;
  };
}

/** Any Standard Schema, or a function that returns the checked value or throws. */
export type Schema<Out = unknown> = StandardSchema<unknown, Out> | ((value: unknown) => Out | Promise<Out>);

/** What a schema makes of a value. `any` stays `any`. */
export type SchemaOutput<S> = unknown extends S
  ? S
  : S extends StandardSchema<unknown, infer Out>
    ? Out
    : S extends (value: unknown) => infer Out
      ? Awaited<Out>
      : void;

/** What a schema takes. A parse function says only what it returns, so that is what it is given too. */
export type SchemaInput<S> = unknown extends S ? S : S extends StandardSchema<infer In, unknown> ? In : SchemaOutput<S>;

type Verdict = {readonly value: unknown; readonly issues?: undefined} | {readonly issues: readonly SchemaIssue[]};

/** Every kind of schema behind one signature. It is synchronous whenever the schema is. */
export type Validator = (value: unknown) => Verdict | Promise<Verdict>;

/** `owner` names what the schema is for, should it be none. */
export function toValidator(schema: Schema, owner: string): Validator {
  if (typeof schema !== "function" && !("~standard" in Object(schema))) {
    throw new TypeError(`${owner} needs a Standard Schema, such as zod's or valibot's, or a function that parses.`);
  }
  // Some Standard Schemas are also functions, so this test comes first.
  if ("~standard" in schema) {
    return (value) => {
      const result = schema["~standard"].validate(value);
      return isThenable(result) ? Promise.resolve(result).then(fromStandard) : fromStandard(result);
    };
  }
  return (value) => {
    try {
      const parsed = schema(value);
      return isThenable(parsed)
        ? Promise.resolve(parsed).then((late: unknown) => ({value: late}), fromThrown)
        : {value: parsed};
    } catch (thrown) {
      return fromThrown(thrown);
    }
  };
}

// A library's issues can hold the refused value and parts of the schema. Only the message and the keys leave.
function fromStandard(result: StandardResult<unknown>): Verdict {
  if (!result.issues) return result;
  const issues = result.issues.slice(0, MOST_ISSUES);
  return {issues: issues.map(({message, path = []}) => ({message, path: Array.from(path, plainKey)}))};
}

function plainKey(segment: PropertyKey | {readonly key: PropertyKey}): string | number {
  const key = typeof segment === "object" ? segment.key : segment;
  return typeof key === "number" ? key : String(key);
}

function fromThrown(thrown: unknown): Verdict {
  return {issues: [{message: thrown instanceof Error ? thrown.message : String(thrown), path: []}]};
}
