// A value travels as one flat list of tokens. Cloning or parsing a list of primitives is much cheaper than doing the same
// with objects, and a list has room for what a link cannot carry by itself.
//
// Every token but `null` stands for itself. `null` opens a node: it is followed by the node's code, and then by its parts,
// each of which is again a token or a node. docs/protocol.md has the table of codes.

export type Tokens = unknown[];

export const NULL = 0;
export const UNDEFINED = 1;
/** NaN, an infinity or -0, as text. */
export const NUMBER = 2;
export const BIGINT = 3;
/** An object that came earlier, by its place among the objects. Each node from `ARRAY` on is one. */
export const REFERENCE = 4;

/** The count of parts, and the parts. A map's keys and values take turns. */
export const ARRAY = 5;
export const MAP = 6;
export const SET = 7;
/** An array with holes or named properties: its length, and a record of what it holds. */
export const SPARSE_ARRAY = 8;
export const DATE = 9;
export const URL_TEXT = 10;
export const SEARCH_PARAMS = 11;
export const BUFFER = 12;
/** Its content and its media type, and for a file its name and its time. */
export const BLOB = 13;
export const FILE = 14;
/** The five parts of a `FlatError`. */
export const ERROR = 15;
/** An instance of one of the service's `types`: the type's name, and what its `encode` gave. */
export const LISTED_TYPE = 16;

/** A record with a new list of keys: their count, the keys, and the values. A key that came before is given by its place. */
export const NEW_KEYS = 31;
/** A record with the same keys as an earlier one. The place of those keys is added to this code. The values follow. */
export const KNOWN_KEYS = 32;
