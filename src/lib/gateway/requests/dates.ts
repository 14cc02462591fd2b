const DAY = /^\d{4}-\d\d-\d\d$/;
/** A time needs its zone, or it would be read in the server's. A query turns an unescaped "+" into a space. */
const MOMENT = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:Z|UTC|GMT|([+ -])(\d\d)(?::?(\d\d))?)$/i;

export const DATE_ADVICE =
  'Write a date as "2024-01-15", or a time with its zone, as "2024-01-15T10:00:00Z" or "2024-01-15T10:00:00+02:00".';

/** Reads a day, or a time with its zone, in the spellings of ISO 8601 that programs and databases print. */
export function readDate(text: string): Date | undefined {
  const [, day, time = "", sign, hours = "00", minutes = "00"] =
    MOMENT.exec(DAY.test(text) ? `${text}T00:00Z` : text) ?? [];
  if (day === undefined) return undefined;
  const date = new Date(`${day}T${time.replace(",", ".")}${sign === "-" ? "-" : "+"}${hours}:${minutes}`);
  // `Date` would take 31 February for a day in March.
  return !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day) ? date : undefined;
}

/** For a time that stays text: gives its zone back the "+" that a query has turned into a space. */
export function withZoneSign(text: string): string {
  return text.replace(/^([\d-]{10}T[\d:.]+) (\d\d:?\d\d)$/, "$1+$2");
}
