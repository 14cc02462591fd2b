import {isRecord} from "../../protocol/frames.ts";
import type {Components} from "./components.ts";
import type {JsonSchema} from "./json-schema.ts";

/** What a value may be, with references followed and unions spread out. With no alternatives, nothing is known. */
export class Shape {
  readonly alternatives: readonly JsonSchema[];
  readonly #components: Components;

  constructor(schemas: readonly unknown[], components: Components) {
    // A Set visits what is added to it on the way, and each schema once, so that a recursive one ends.
    const found = new Set(schemas.filter(isSchema));
    const alternatives: JsonSchema[] = [];
    for (const schema of found) {
      const {$ref, anyOf = [], oneOf = [], allOf = []} = schema;
      const branches = [$ref && components.resolve($ref), ...anyOf, ...oneOf, ...allOf].filter(isSchema);
      for (const branch of branches) found.add(branch);
      if (branches.length === 0 || schema.type) alternatives.push(schema);
    }
    this.alternatives = alternatives;
    this.#components = components;
  }

  /** Whether an alternative names this JSON type. */
  has(type: string): boolean {
    return this.alternatives.some((schema) => typesOf(schema).includes(type));
  }

  /** Whether an alternative stands for this JavaScript type. */
  standsFor(native: JsonSchema["x-native"]): boolean {
    return this.alternatives.some((schema) => schema["x-native"] === native);
  }

  /** Whether the value is sure to be something other than an object of fields. */
  get isSingle(): boolean {
    return this.alternatives.length > 0 && !this.has("object") && this.alternatives.every(({type}) => type);
  }

  get isVoid(): boolean {
    return this.alternatives.length === 1 && this.standsFor("undefined");
  }

  get fieldNames(): string[] {
    return [...new Set(this.alternatives.flatMap(({properties = {}}) => Object.keys(properties)))];
  }

  field(name: string): Shape {
    const schemas = this.alternatives.map(({properties = {}, additionalProperties}) =>
      Object.hasOwn(properties, name) ? properties[name] : additionalProperties,
    );
    return new Shape(schemas, this.#components);
  }

  item(index: number): Shape {
    const schemas = this.alternatives.map(({prefixItems, items}) => prefixItems?.[index] ?? items);
    return new Shape(schemas, this.#components);
  }
}

export function typesOf({type = []}: JsonSchema): readonly string[] {
  return typeof type === "string" ? [type] : type;
}

function isSchema(value: unknown): value is JsonSchema {
  return isRecord(value);
}
