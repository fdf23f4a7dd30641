import { MISSING_WORD } from "./ascii-grid-header.js";

const [LINE_FEED, RETURN, SPACE, COMMA, MINUS, POINT, ZERO] = [10, 13, 32, 44, 45, 46, 48];
const POWERS_OF_TEN = Float64Array.from({ length: 41 }, (_, power) => Number(`1e${power}`));
const LONGEST_NUMBER = 400;
const GENERAL_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Reads blank-separated numbers straight from bytes, several times faster than from strings. */
export class NumberScanner {
  position = 0;
  /** The word at `position` that stopped the scan by not being a number. */
  fault: string | undefined;
  private readonly nodata: number;

  constructor(
    public bytes: Uint8Array,
    nodata: number,
  ) {
    this.nodata = Math.fround(nodata);
  }

  /** Fills `values` from `start` towards `end`, and returns how far it came. */
  scan(values: Float32Array, start: number, end: number): number {
    const { bytes, nodata } = this;
    const length = bytes.length;
    let at = this.position;
    let index = start;
    for (; index < end; index++) {
      while (at < length && bytes[at] <= SPACE) at++;
      if (at === length) break;
      const first = at;
      const isNegative = bytes[at] === MINUS;
      if (isNegative) at++;
      let mantissa = 0;
      let digits = 0;
      let wholeDigits = -1;
      for (; at < length; at++) {
        const byte = bytes[at];
        if (byte >= ZERO && byte <= ZERO + 9) {
          mantissa = mantissa * 10 + (byte - ZERO);
          digits++;
        } else if ((byte === POINT || byte === COMMA) && wholeDigits < 0) wholeDigits = digits;
        else break;
      }
      let value: number;
      if (digits > 0 && digits < 39 && (at === length || bytes[at] <= SPACE)) {
        value = mantissa / POWERS_OF_TEN[wholeDigits < 0 ? 0 : digits - wholeDigits];
        if (isNegative) value = -value;
      } else {
        while (at < length && bytes[at] > SPACE) at++;
        value = this.unusualNumber(first, at);
        if (this.fault !== undefined) {
          at = first;
          break;
        }
      }
      values[index] = Math.fround(value) === nodata ? NaN : value;
    }
    this.position = at;
    return index;
  }

  /** Whether only blanks lie between here and the next line or the end of the bytes. */
  isAtLineEnd(): boolean {
    for (let at = this.position; at < this.bytes.length; at++) {
      const byte = this.bytes[at];
      if (byte === LINE_FEED || byte === RETURN) return true;
      if (byte > SPACE) return false;
    }
    return true;
  }

  /** Exponents, plus signs, very many digits, and words for a missing value. */
  private unusualNumber(start: number, end: number): number {
    let word = "";
    for (let at = start; at < Math.min(end, start + LONGEST_NUMBER); at++) {
      word += String.fromCharCode(this.bytes[at]);
    }
    if (MISSING_WORD.test(word)) return NaN;
    const text = word.replace(",", ".");
    const value = end - start < LONGEST_NUMBER && GENERAL_NUMBER.test(text) ? Number(text) : NaN;
    const single = Math.fround(value);
    if (!Number.isFinite(single) && single !== this.nodata) this.fault = word.slice(0, 40);
    return value;
  }
}
