/** A heading, a paragraph on the method, and a table that is aligned for reading in a terminal. */
export function section(title, method, header, rows) {
  const widths = header.map((_, column) => Math.max(3, ...[header, ...rows].map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  const table = [header, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
  return [`## ${title}`, method, table].join("\n\n");
}

export const whole = (value) => Math.round(value).toLocaleString("en-US");

export const times = (ratio) => `${ratio.toFixed(2)}x`;

export const quartiles = ({lower, median, upper}) => `${times(median)} (${lower.toFixed(2)} to ${upper.toFixed(2)})`;

export const kilobytes = (bytes) => `${(bytes / 1e3).toFixed(1)} KB`;

export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(2)} MB`;

export const verdict = (met) => (met ? "met" : "**missed**");

/** A summary of rates: the median, and how far the lowest and the highest lie from it. */
export function rate({median, min, max}) {
  const percent = (value) => Math.round(Math.abs(value / median - 1) * 100);
  return `${whole(median)} (-${percent(min)}% +${percent(max)}%)`;
}
