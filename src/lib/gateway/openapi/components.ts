import type {JsonSchema} from "./json-schema.ts";

const LOCATION = "#/components/schemas/";

/** The JSON Schemas of one gateway, under the names and references that they have in its OpenAPI document. */
export class Components {
  readonly schemas = new Map<string, JsonSchema>();

  /** Takes in a schema with its definitions, and gives a reference to it. */
  add(name: string, {$schema: _dialect, $id: _id, $defs = {}, ...root}: JsonSchema): JsonSchema {
    const rootKey = this.#reserve(name);
    const parts = [{pointer: "#", key: rootKey, schema: root as JsonSchema}];
    for (const [id, schema] of Object.entries($defs)) {
      const pointer = `#/$defs/${id.replaceAll("~", "~0").replaceAll("/", "~1")}`;
      parts.push({pointer, key: this.#reserve(`${rootKey}.${id}`), schema});
    }
    const move = (reference: string): string => {
      const target = parts.find(({pointer}) => pointer === reference || encodeURI(pointer) === reference);
      return target ? LOCATION + target.key : reference.replace(/^#/, LOCATION + rootKey);
    };
    const rewrite = (keyword: string, value: unknown): unknown => {
      if (typeof value === "bigint") return value.toString();
      return keyword === "$ref" && typeof value === "string" ? move(value) : value;
    };
    for (const {key, schema} of parts) this.schemas.set(key, JSON.parse(JSON.stringify(schema, rewrite)) as JsonSchema);
    return {$ref: LOCATION + rootKey};
  }

  resolve(reference: string): JsonSchema | undefined {
    return this.schemas.get(reference.slice(LOCATION.length));
  }

  #reserve(name: string): string {
    const key = uniqueName(name.replace(/[^\w.-]/g, "_"), this.schemas);
    this.schemas.set(key, {});
    return key;
  }
}

/** The name itself, or the name with the first number that makes it new. */
export function uniqueName(name: string, taken: {has(name: string): boolean}): string {
  let unique = name;
  for (let number = 2; taken.has(unique); number++) unique = `${name}${number}`;
  return unique;
}
