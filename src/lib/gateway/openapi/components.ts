import type {JsonSchema} from "./json-schema.ts";

const LOCATION = "#/components/schemas/";

/** What zod and valibot call a definition that the user gave no name. */
const UNNAMED = /^(__schema)?\d+$/;

/** A schema or one of its definitions. */
interface Part {
  readonly pointer: string;
  readonly schema: JsonSchema;
  /** The name that the user gave it. */
  readonly name?: string | undefined;
}

/** The JSON Schemas of one gateway, under the names and references that they have in its OpenAPI document. */
export class Components {
  readonly schemas = new Map<string, JsonSchema>();
  readonly #taken: Set<string>;
  readonly #keysByContent = new Map<string, string>();

  /** `taken` has the names of the user's own components. */
  constructor(taken: Iterable<string> = []) {
    this.#taken = new Set(taken);
  }

  /** Takes in an action's schema, and gives a reference to it. A definition that came before is not added again. */
  add(action: string, side: "input" | "output", given: JsonSchema): JsonSchema {
    const {$schema: _dialect, $id: _id, $defs = {}, ...schema} = given;
    const root: Part = {pointer: "#", schema};
    const rootKey = this.#reserve(`${action}.${side}`);
    const definitions = Object.entries($defs).map(([id, schema]) => ({
      id,
      schema,
      pointer: `#/$defs/${id.replaceAll("~", "~0").replaceAll("/", "~1")}`,
      name: UNNAMED.test(id) ? undefined : id,
    }));
    const find = (reference: string): Part | undefined =>
      [root, ...definitions].find(({pointer}) => pointer === reference || encodeURI(pointer) === reference);

    const keys = new Map([[root, rootKey]]);
    for (const part of definitions) {
      const content = contentOf(part, find);
      const key = this.#keysByContent.get(content) ?? this.#reserve(part.name ?? `${rootKey}.${part.id}`);
      this.#keysByContent.set(content, key);
      keys.set(part, key);
    }
    const move = (reference: string): string => {
      const target = find(reference);
      return target ? `${LOCATION}${keys.get(target)}` : reference.replace(/^#/, LOCATION + rootKey);
    };
    for (const [part, key] of keys) {
      // Of two forms that count as the same, the input's is true of both sides.
      if (side === "input" || !this.schemas.has(key))
        this.schemas.set(key, JSON.parse(write(part.schema, move)) as JsonSchema);
    }
    return {$ref: LOCATION + rootKey};
  }

  resolve(reference: string): JsonSchema | undefined {
    return this.schemas.get(reference.slice(LOCATION.length));
  }

  #reserve(name: string): string {
    const key = uniqueName(name.replace(/[^\w.-]/g, "_"), this.#taken);
    this.#taken.add(key);
    return key;
  }
}

/** A text that two definitions share if they, and all that they refer to, have the same names and say the same. */
function contentOf(definition: Part, find: (reference: string) => Part | undefined): string {
  const reached = [definition];
  const number = (reference: string): string => {
    const target = find(reference);
    if (target && !reached.includes(target)) reached.push(target);
    return target ? String(reached.indexOf(target)) : reference;
  };
  let content = "";
  // The loop also visits what `number` adds on the way.
  for (const {name, schema} of reached) content += write({name, schema}, number);
  // Zod adds this to an object's output form alone, since it strips unknown keys.
  return content.replaceAll(',"additionalProperties":false', "");
}

function write(schema: JsonSchema, move: (reference: string) => string): string {
  return JSON.stringify(schema, (keyword, value: unknown) => {
    if (typeof value === "bigint") return value.toString();
    return keyword === "$ref" && typeof value === "string" ? move(value) : value;
  });
}

/** The name itself, or the name with the first number that makes it new. */
export function uniqueName(name: string, taken: {has(name: string): boolean}): string {
  let unique = name;
  for (let number = 2; taken.has(unique); number++) unique = `${name}${number}`;
  return unique;
}
