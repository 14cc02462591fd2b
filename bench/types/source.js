// Every action has types of its own, so the checker cannot reuse one action's work for the next.
const KINDS = [
  {
    marker: "Promise",
    handler: (result) => `async (input) => (${result})`,
    call: (call, field) => `use((await ${call}).${field});`,
  },
  {
    marker: "Observable",
    handler: (result) => `(input) => of(${result})`,
    call: (call, field) => `${call}.subscribe((value) => use(value.${field}));`,
  },
  {
    marker: "AsyncIterable",
    handler: (result) => `async function* (input) { yield ${result}; }`,
    call: (call, field) => `for await (const value of ${call}) use(value.${field});`,
  },
];

/** A module, for the repository's root, that defines `count` actions, and handles and calls each. With `grouped`, ten make a group. */
export function sourceOf(count, grouped) {
  const each = (write) => Array.from({length: count}, (_, n) => write(KINDS[n % KINDS.length], n)).join("\n");
  const members = (write) =>
    each((kind, n) => {
      const [opens, closes] = [n % 10 === 0, n % 10 === 9 || n === count - 1];
      return grouped ? `${opens ? `group${n / 10}: {` : ""}${write(kind, n)}${closes ? "}," : ""}` : write(kind, n);
    });
  const owner = (n) => (grouped ? `api.group${Math.floor(n / 10)}` : "api");
  return `
    import {of} from "rxjs";
    import {ActionType, createService, type Link} from "./dist/index.js";

    declare const link: Link;
    declare function use(value: number): void;

    const service = createService({channel: "bench", apiDefinition: {
      ${members(({marker}, n) => `action${n}: ActionType.${marker}<{in${n}: number}, {out${n}: number}>(),`)}
    }});
    service.register({
      ${members(({handler}, n) => `action${n}: ${handler(`{out${n}: input.in${n}}`)},`)}
    }, link);
    const api = service.client(link);
    ${each(({call}, n) => `export async function call${n}() { ${call(`${owner(n)}.action${n}({in${n}: 1})`, `out${n}`)} }`)}`;
}
