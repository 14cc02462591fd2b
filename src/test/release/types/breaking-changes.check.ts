// Each row edits a small library's declarations, and says what the comparison has to make of that.
import {programOf} from "../../../../scripts/compile.ts";
import {test} from "../../support/leaks.ts";
import {breakingChanges} from "./breaking-changes.ts";

const LIBRARY = `
  export type Code = "TIMEOUT" | "CLOSED";
  export type Frame = {type: "ping"; to: number} | {type: "next"; seq: number};
  export interface Options { timeoutMs?: number; mode?: "fast" | "safe"; retry?: false | {minMs?: number; maxMs?: number} }
  export interface Link { emit(frame: Frame): void; drop?(): void }
  export interface Report { status: "up" | "down"; code: Code; last: Frame["type"] }
  export interface Service<Api> { api: Api; call<Name extends keyof Api>(name: Name, options?: Options): Promise<Report> }
  export interface Loose { id: string }
  export declare function serve<Api>(api: Api, link: Link): Service<Api>;
  export declare function inspect(service: Service<unknown>, show: (frame: Frame) => void): void;
  export declare abstract class Base { #private; protected abstract release(): void; protected deliver(data: unknown): void }
  export declare namespace Model { type Id = string; type Key = string }
`;

const HARMLESS: Record<string, [from: string, to: string]> = {
  "a new export": ["export type Code", "export declare const more: 1; export type Code"],
  "a new optional field": ["timeoutMs?: number;", "timeoutMs?: number; more?: string;"],
  "an option that takes more": [`"fast" | "safe"`, `"fast" | "safe" | "slow"`],
  "a new optional method to implement": ["drop?(): void", "drop?(): void; flush?(): void"],
  "a new optional parameter": ["link: Link)", "link: Link, more?: number)"],
  "a new field of a result": ["code: Code;", "code: Code; more: number;"],
  "a new member of what only the library makes": ["api: Api; call", "api: Api; more(): void; call"],
  "a new error code": [`"CLOSED"`, `"CLOSED" | "RELEASED"`],
  "a new frame": ["seq: number}", `seq: number} | {type: "more"; count: number}`],
  "a new method of a base class": ["#private;", "#private; protected more(): void;"],
};

const BREAKING: Record<string, [from: string, to: string, change: RegExp]> = {
  "a removed type": ["export interface Loose", "export interface Other", /Loose is no longer exported/],
  "a removed function": ["function inspect", "function other", /inspect is no longer exported/],
  "a name removed from a namespace": ["type Key", "type Other", /Model.Key is no longer exported/],
  "a removed optional field": ["timeoutMs?: number;", "", /Options.timeoutMs is gone/],
  "a removed nested field": ["minMs?: number;", "", /Options.retry.minMs is gone/],
  "a narrowed option": [`"fast" | "safe"`, `"fast"`, /Options.mode was/],
  "an option that became required": ["timeoutMs?:", "timeoutMs:", /Options.timeoutMs is now required/],
  "a new method to implement": ["drop?(): void", "drop?(): void; flush(): void", /Link.flush is new and required/],
  "a new required parameter": ["link: Link)", "link: Link, more: number)", /serve\(\) needs another argument/],
  "a removed parameter": ["api: Api, link: Link", "api: Api", /serve\(\) has lost a parameter/],
  "a tighter constraint": ["serve<Api>", "serve<Api extends object>", /serve<Api> was unknown/],
  "a result that may be more": [`"up" | "down"`, `"up" | "down" | "gone"`, /Report.status was/],
  "a result's field that became optional": ["code: Code;", "code?: Code;", /Report.code is now optional/],
  "a removed error code": [` | "CLOSED"`, ` | "OTHER"`, /Code was/],
  "a frame's renamed field": ["seq:", "sequence:", /Frame.seq is gone/],
  "a new abstract method": ["#private;", "#private; protected abstract more(): void;", /Base.more is new and required/],
  "a removed protected method": ["protected deliver(data: unknown): void", "", /Base.deliver is gone/],
  "a wider type that no function uses": ["id: string", "id: string | number", /Loose.id was/],
};

const edits = Object.entries({...HARMLESS, ...BREAKING});
const fileOf = (name: string) => `${process.cwd()}/.tmp/declarations/${name.replaceAll(/\W/g, "-")}.d.ts`;
const program = programOf(
  new Map([
    [fileOf("old"), LIBRARY],
    ...edits.map(([name, [from, to]]) => [fileOf(name), LIBRARY.replace(from, to)] as const),
  ]),
  [],
  {types: [], lib: ["lib.es2022.d.ts"]},
);

function changesOf(name: string) {
  const entry = {name: "library", old: fileOf("old"), current: fileOf(name)};
  return breakingChanges(program, [entry], {growingUnions: ["Code", "Frame"], madeByLibrary: ["Service"]});
}

for (const [name, [from]] of Object.entries(HARMLESS)) {
  test(`${name} breaks nothing`, (t) => {
    t.true(LIBRARY.includes(from));
    t.deepEqual(changesOf(name), []);
  });
}

for (const [name, [, , change]] of Object.entries(BREAKING))
  test(`${name} is reported`, (t) => t.regex(changesOf(name).join("\n"), change));
