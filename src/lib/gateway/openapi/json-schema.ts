import type {Schema} from "../../index.ts";
import {isRecord} from "../../protocol/frames.ts";

/** The keywords of JSON Schema that the gateway reads. `x-native` names the JavaScript type that a value stands for. */
export interface JsonSchema {
  readonly [keyword: string]: unknown;
  readonly $ref?: string;
  readonly $defs?: Readonly<Record<string, JsonSchema>>;
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly JsonSchema[];
  readonly oneOf?: readonly JsonSchema[];
  readonly allOf?: readonly JsonSchema[];
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: JsonSchema | boolean;
  readonly prefixItems?: readonly JsonSchema[];
  readonly items?: JsonSchema | boolean;
  readonly "x-native"?: "Date" | "bigint" | "Set" | "Map" | "undefined";
}

type Converter = Record<"input" | "output", (options: {target: string; libraryOptions?: unknown}) => unknown>;

const NOTHING: JsonSchema = {type: "null", "x-native": "undefined"};

/** The forms in plain JSON of the types that it lacks, by the name that both zod and valibot give them. */
const NATIVE_FORMS = new Map<unknown, JsonSchema>([
  ["date", {type: "string", format: "date-time", "x-native": "Date"}],
  ["bigint", {type: "string", pattern: "^-?[0-9]+$", "x-native": "bigint"}],
  ["set", {type: "array", uniqueItems: true, "x-native": "Set"}],
  ["map", {type: "array", items: {type: "array", minItems: 2, maxItems: 2}, "x-native": "Map"}],
  ["void", NOTHING],
  ["undefined", NOTHING],
]);

/** Left to themselves, these libraries give up on a whole schema for one part that JSON lacks. */
const LIBRARY_OPTIONS = new Map<unknown, unknown>([
  [
    "zod",
    {
      unrepresentable: ({zodSchema}: {zodSchema: {_zod: {def: {type: string}}}}) =>
        NATIVE_FORMS.get(zodSchema._zod.def.type) ?? "any",
    },
  ],
  [
    "valibot",
    {
      errorMode: "ignore",
      overrideSchema: ({valibotSchema}: {valibotSchema: {type: string}}) => NATIVE_FORMS.get(valibotSchema.type),
    },
  ],
]);

/** A schema as JSON Schema 2020-12, if it offers that through Standard JSON Schema and can be written so. */
export function toJsonSchema(schema: Schema | undefined, side: "input" | "output"): JsonSchema | undefined {
  if (!schema || !("~standard" in schema)) return undefined;
  const {vendor, jsonSchema} = schema["~standard"] as {vendor?: string; jsonSchema?: Converter};
  try {
    const written = jsonSchema?.[side]({target: "draft-2020-12", libraryOptions: LIBRARY_OPTIONS.get(vendor)});
    return isRecord(written) ? written : undefined;
  } catch {
    // The standard has a converter throw for what it cannot express. The provider still checks such a value.
    return undefined;
  }
}
