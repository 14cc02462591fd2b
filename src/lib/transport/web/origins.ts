/** An origin as browsers write it, with no path, default port or capitals. `"*"` stays as it is. */
export function readOrigin(option: string, given: string): string {
  if (given === "*") return given;
  // Read by its parts, since `URL` gives an app's own scheme, such as app://main, no origin.
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (url?.host && !/[*,]/.test(url.host)) return `${url.protocol}//${url.host}`;
  throw new TypeError(
    `"${option}" must be like "https://example.com", or "*" to trust any page. It is ${JSON.stringify(given)}.`,
  );
}
