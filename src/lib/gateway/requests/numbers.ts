const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const LONG_INTEGER = /^(-?\d{16,})(\.0+)?$/;
/** A number keeps this many significant digits, whatever they are. */
const SURE_DIGITS = 15;

/** An integer past 2^53, as it was written. Only the schema can say whether it is to be a number or a bigint. */
export class LongInteger {
  readonly digits: string;
  /** Another parser has read it first, so these may not be the digits that were sent. */
  readonly isRounded: boolean;

  constructor(digits: string, isRounded: boolean) {
    this.digits = digits;
    this.isRounded = isRounded;
  }

  /** Whether a number would be written with the same digits again, as 1e20 would. */
  get fitsNumber(): boolean {
    const significant = BigInt(this.digits).toString().replace("-", "");
    const kept = Number(this.digits)
      .toExponential()
      .replace(/e.*|\D/g, "");
    return kept.padEnd(significant.length, "0") === significant && !(this.isRounded && kept.length > SURE_DIGITS);
  }
}

/** Gives nothing for the text of any other number. */
export function longInteger(text: string, isRounded: boolean): LongInteger | undefined {
  const digits = LONG_INTEGER.exec(text)?.[1];
  return digits && !Number.isSafeInteger(Number(digits)) ? new LongInteger(digits, isRounded) : undefined;
}

/** Whether a text is a number that can be read as one. A long id must not be rounded to its neighbour. */
export function isExactNumber(text: string): boolean {
  return NUMBER.test(text) && Number.isFinite(Number(text)) && (longInteger(text, false)?.fitsNumber ?? true);
}
