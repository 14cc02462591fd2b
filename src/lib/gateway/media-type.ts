/** A `Content-Type`, in lower case and without quotes. */
export interface MediaType {
  readonly essence: string;
  readonly charset: string | undefined;
  readonly isJson: boolean;
  readonly isRich: boolean;
}

export const RICH_JSON = "application/json; codec=rich";
export const PLAIN_JSON = "application/json";
export const EVENT_STREAM = "text/event-stream";

export function readMediaType(header: string | null): MediaType {
  const [essence = "", ...parameters] = (header ?? "")
    .toLowerCase()
    .split(";")
    .map((part) => part.trim());
  const parameter = (name: string): string | undefined =>
    parameters
      .find((each) => each.startsWith(`${name}=`))
      ?.slice(name.length + 1)
      .replaceAll('"', "");
  const isJson = /^application\/([\w.-]+\+)?json$/.test(essence);
  return {essence, charset: parameter("charset"), isJson, isRich: parameter("codec") === "rich"};
}
