const LONGEST_PATH = 300;

/** A path as it is written in code, such as `input.files[2].signal`. An empty step is left out. */
export function pathText([root, ...steps]: readonly (string | number)[]): string {
  const text = `${root}${steps.map(stepText).join("")}`;
  return text.length > LONGEST_PATH ? `${text.slice(0, LONGEST_PATH)}…` : text;
}

function stepText(step: string | number): string {
  if (step === "") return "";
  return typeof step === "string" && /^[a-z_$][\w$]*$/i.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
}

/** "a Blob", "an AbortSignal", "a URL". */
export function withArticle(noun: string): string {
  return `${/^[aeio]/i.test(noun) ? "an" : "a"} ${noun}`;
}
