import {echoOf} from "./echo.js";

const NAMES = "id title kind width height color visible owner offset label weight source order locked".split(" ");
const BRANCHES = 3;
const LEVELS = 5;

/** 121 objects, of which no two have the same keys: the bits of a node's number choose them. */
function nodeOf(number, levels, seed) {
  const bits = (number * 5779) % 2 ** NAMES.length;
  const values = [seed + number, `Node ${seed + number}`, number % 2 === 0, number / 8];
  const fields = NAMES.flatMap((name, at) => ((bits >> at) & 1 ? [[name, values[at % values.length]]] : []));
  const child = (_, at) => nodeOf(number * BRANCHES + at + 1, levels - 1, seed);
  fields.push(levels > 1 ? ["children", Array.from({length: BRANCHES}, child)] : ["leaf", seed + number]);
  return Object.fromEntries(fields);
}

const leafOf = (node, at) => (node.children ? leafOf(node.children.at(at), at) : node.leaf);

export default echoOf(
  (index) => nodeOf(0, LEVELS, index * 1000),
  (tree, sent) => leafOf(tree, 0) === leafOf(sent, 0) && leafOf(tree, -1) === leafOf(sent, -1),
);
