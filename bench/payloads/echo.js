/** A payload whose input comes back as the result. `isSame` compares enough of the two to catch a wrong one. */
export function echoOf(create, isSame) {
  // No two calls in flight share an object, since a batch would clone it only once.
  const inputs = [];
  return {
    name: "echo",
    kind: "call",
    input: (index) => (inputs[index] ??= create(index)),
    handler: async (input) => input,
    check(result, index) {
      if (!isSame(result, inputs[index])) throw new Error(`The input of call ${index} came back changed.`);
    },
  };
}
