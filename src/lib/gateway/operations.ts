import {ownerAt} from "../definition/groups.ts";
import type {Action, Meta} from "../index.ts";
import type {Components} from "./openapi/components.ts";
import {type JsonSchema, toJsonSchema} from "./openapi/json-schema.ts";
import {Shape} from "./openapi/shape.ts";

/** All that the gateway asks of a client's method. */
export type ClientMethod<Input = unknown> = (
  input: Input,
  options: {signal: AbortSignal; meta: Meta | undefined; window?: number},
) => unknown;

/** An action, with the client's method for it and what its schemas say. */
export interface Operation {
  readonly action: Action;
  readonly isStream: boolean;
  readonly call: ClientMethod;
  readonly inputSchema: JsonSchema | undefined;
  readonly outputSchema: JsonSchema | undefined;
  readonly input: Shape;
  readonly output: Shape;
}

export function readOperation(action: Action, client: object, components: Components): Operation {
  const method = ownerAt(client, action.path)?.[action.path.at(-1) ?? ""];
  if (typeof method !== "function") {
    throw new TypeError(`The gateway's client has no method "${action.name}". Pass what service.client(link) returns.`);
  }
  const [inputSchema, outputSchema] = (["input", "output"] as const).map((side) => {
    const schema = toJsonSchema(action[side], side);
    return schema && components.add(action.name, side, schema);
  });
  return {
    action,
    isStream: action.wireKind === "observable" || action.wireKind === "asyncIterable",
    call: method as ClientMethod,
    inputSchema,
    outputSchema,
    input: new Shape([inputSchema], components),
    output: new Shape([outputSchema], components),
  };
}
