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
  readonly "x-native"?: "Date" | "bigint" | "Set" | "Map" | "Blob" | "undefined";
  /** The types that a Blob may have, where its schema lists them. */
  readonly "x-media-types"?: readonly string[];
}

type Converter = Record<"input" | "output", (options: {target: string; libraryOptions?: unknown}) => unknown>;

const NOTHING: JsonSchema = {type: "null", "x-native": "undefined"};

/** The forms in plain JSON of the types that it lacks, by the name that both zod and valibot give them. */
const NATIVE_FORMS = new Map<unknown, JsonSchema>([
  ["date", {type: "string", format: "date-time", "x-native": "Date"}],
  ["bigint", {type: "string", pattern: "^-?[0-9]+$", "x-native": "bigint"}],
  ["set", {type: "array", uniqueItems: true, "x-native": "Set"}],
  ["map", {type: "array", "x-native": "Map"}],
  ["void", NOTHING],
  ["undefined", NOTHING],
]);

/** A Blob or a File inside a result. A whole result is a download instead. */
const BLOB_FORM: JsonSchema = {
  type: "object",
  required: ["type", "base64"],
  properties: {
    type: {type: "string"},
    name: {type: "string"},
    lastModified: {type: "number"},
    base64: {type: "string", contentEncoding: "base64"},
  },
  "x-native": "Blob",
};

/** What the gateway reads of a schema of zod or valibot. A set has a `value`, and a map has a `key` too. */
interface SchemaParts {
  readonly type: string;
  readonly key?: Schema;
  readonly value?: Schema;
  /** What an instance has to be of. */
  readonly class?: unknown;
}

type Side = "input" | "output";
type ZodSchema = {_zod: {def: {type: string; keyType?: Schema; valueType?: Schema}; bag: {Class?: unknown}}};

const ZOD_FILE_KEYWORDS = ["format", "contentEncoding", "contentMediaType", "minLength", "maxLength", "anyOf"];

/** The members of sets and maps that are being written, so that one which holds itself comes to an end. */
const unfinished = new Set<Schema>();

/** Left to themselves, these libraries give up on a whole schema for one part that JSON lacks. */
function libraryOptions(vendor: string | undefined, side: Side): unknown {
  if (vendor === "zod") {
    const unrepresentable = ({zodSchema}: {zodSchema: ZodSchema}): unknown => {
      const {type, keyType, valueType} = zodSchema._zod.def;
      return nativeForm({type, key: keyType, value: valueType, class: zodSchema._zod.bag.Class}, side) ?? "any";
    };
    // Zod has a form of its own for a file, which is that of an upload.
    const override = ({zodSchema, jsonSchema}: {zodSchema: ZodSchema; jsonSchema: Record<string, unknown>}): void => {
      if (side !== "output" || zodSchema._zod.def.type !== "file") return;
      const mediaTypes = [jsonSchema, ...((jsonSchema as JsonSchema).anyOf ?? [])].flatMap(
        ({contentMediaType}) => contentMediaType ?? [],
      );
      for (const key of ZOD_FILE_KEYWORDS) delete jsonSchema[key];
      Object.assign(jsonSchema, BLOB_FORM, mediaTypes.length > 0 && {"x-media-types": mediaTypes});
    };
    return {unrepresentable, override};
  }
  const overrideSchema = ({valibotSchema}: {valibotSchema: SchemaParts}): unknown => nativeForm(valibotSchema, side);
  return vendor === "valibot" ? {errorMode: "ignore", overrideSchema} : undefined;
}

function nativeForm({type, key, value, class: made}: SchemaParts, side: Side): JsonSchema | undefined {
  const isBlob = type === "blob" || type === "file" || made === Blob || made === File;
  if (isBlob && side === "output") return BLOB_FORM;
  const form = NATIVE_FORMS.get(type);
  if (type === "set") return {...form, items: memberForm(value, side)};
  if (type !== "map") return form;
  const prefixItems = [memberForm(key, side), memberForm(value, side)];
  return {...form, items: {type: "array", prefixItems, minItems: 2, maxItems: 2}};
}

/** A member is written apart from the schema around it, where its references would lead astray. It then stays unknown. */
function memberForm(member: Schema | undefined, side: Side): JsonSchema {
  if (!member || unfinished.has(member)) return {};
  unfinished.add(member);
  const {$schema: _dialect, ...written} = toJsonSchema(member, side) ?? formByName(member);
  unfinished.delete(member);
  return hasReference(written) ? {} : written;
}

function hasReference(part: unknown): boolean {
  return isRecord(part) && ("$ref" in part || Object.values(part).some(hasReference));
}

/** Only the outermost schema of valibot has a converter. */
function formByName(member: Schema): JsonSchema {
  const type = "type" in member ? member.type : undefined;
  return type === "number" || type === "boolean" || type === "string" ? {type} : (NATIVE_FORMS.get(type) ?? {});
}

/** A schema as JSON Schema 2020-12, if it offers that through Standard JSON Schema and can be written so. */
export function toJsonSchema(schema: Schema | undefined, side: Side): JsonSchema | undefined {
  if (!schema || !("~standard" in schema)) return undefined;
  const {vendor, jsonSchema} = schema["~standard"] as {vendor?: string; jsonSchema?: Converter};
  try {
    const written = jsonSchema?.[side]({target: "draft-2020-12", libraryOptions: libraryOptions(vendor, side)});
    return isRecord(written) ? written : undefined;
  } catch {
    // The standard has a converter throw for what it cannot express. The provider still checks such a value.
    return undefined;
  }
}
