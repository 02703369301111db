/**
 * Numbers and texts in few bytes, without loss. Each value begins with a varint whose remainder by four is its kind.
 * docs/reference/formats.md describes the format, which is on the wire and in databases and so never changes.
 */

export type PackedValue = number | string | undefined;

const [WHOLE, THOUSANDTHS, KIBI, OTHER] = [0, 1, 2, 3];
const [ABSENT, FLOAT, FIRST_TEXT] = [0, 1, 2];
/** Four times this is still exact. */
const LARGEST = 2 ** 50;

const float = new DataView(new ArrayBuffer(8));

export class ValueWriter {
  private bytes = new Uint8Array(1024);
  private length = 0;
  private texts: string[] = [];

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.bytes);
    this.bytes = larger;
  }

  varint(value: number): void {
    if (this.length + 8 > this.bytes.length) this.reserve(8);
    let left = value;
    for (; left >= 128; left = Math.floor(left / 128)) this.bytes[this.length++] = (left % 128) + 128;
    this.bytes[this.length++] = left;
  }

  value(value: PackedValue): void {
    if (typeof value === 'number') this.number(value);
    else if (value === undefined) this.varint(4 * ABSENT + OTHER);
    else this.text(value);
  }

  private number(value: number): void {
    const thousandths = Math.round(value * 1000);
    if (value >= 0 && value < LARGEST && Number.isInteger(value))
      this.varint(value % 1024 === 0 ? value / 256 + KIBI : 4 * value + WHOLE);
    else if (value > 0 && thousandths < LARGEST && thousandths / 1000 === value)
      this.varint(4 * thousandths + THOUSANDTHS);
    else {
      this.varint(4 * FLOAT + OTHER);
      float.setFloat64(0, value);
      this.raw(new Uint8Array(float.buffer));
    }
  }

  private text(text: string): void {
    const known = this.texts.indexOf(text);
    this.varint(4 * (FIRST_TEXT + (known < 0 ? 2 * text.length : 2 * known + 1)) + OTHER);
    if (known >= 0) return;
    this.texts.push(text);
    for (let at = 0; at < text.length; at++) this.varint(text.charCodeAt(at));
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Whole numbers less than 2²⁴ apart: the least, then each one's excess in as many bits as the greatest needs. */
  column(values: readonly number[]): void {
    const least = Math.min(...values);
    const width = 32 - Math.clz32(Math.max(...values) - least);
    this.value(least);
    this.varint(width);
    if (width === 0) return;
    this.reserve(3 * values.length);
    let held = 0;
    let heldBits = 0;
    for (const value of values) {
      held |= (value - least) << heldBits;
      for (heldBits += width; heldBits >= 8; heldBits -= 8, held >>>= 8) this.bytes[this.length++] = held;
    }
    if (heldBits > 0) this.bytes[this.length++] = held;
  }

  /** What `write` adds goes behind its length, and refers to no text outside it, so that a reader can pass over it. */
  block(write: () => void): void {
    const start = this.length;
    const outer = this.texts;
    this.texts = [];
    write();
    this.texts = outer;
    const size = this.length - start;
    let sizeBytes = 1;
    while (size >= 128 ** sizeBytes) sizeBytes++;
    this.reserve(sizeBytes + 8);
    this.bytes.copyWithin(start + sizeBytes, start, start + size);
    this.length = start;
    this.varint(size);
    this.length += size;
  }

  /** Hands over what has been written, and starts afresh. */
  take(): Uint8Array {
    const written = this.bytes.slice(0, this.length);
    this.length = 0;
    this.texts = [];
    return written;
  }
}

/** Every method throws a RangeError on bytes that no writer made. */
export class ValueReader {
  private readonly texts: string[] = [];

  constructor(
    private readonly bytes: Uint8Array,
    private at = 0,
    private readonly end = bytes.length,
  ) {}

  left(): number {
    return this.end - this.at;
  }

  /** What is left to read, without a copy. */
  rest(): Uint8Array {
    return this.bytes.subarray(this.at, this.end);
  }

  private byte(): number {
    if (this.at >= this.end) throw new RangeError('it is cut short');
    return this.bytes[this.at++] ?? 0;
  }

  varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 53; scale *= 128) {
      const byte = this.byte();
      if (byte < 128) return value + byte * scale;
      value += (byte - 128) * scale;
    }
    throw new RangeError('a number is too long');
  }

  count(most: number): number {
    const count = this.varint();
    if (count > most) throw new RangeError(`a count is ${count}, where ${most} is the most`);
    return count;
  }

  value(): PackedValue {
    const head = this.varint();
    const kind = head % 4;
    const rest = (head - kind) / 4;
    if (kind !== OTHER) return kind === WHOLE ? rest : kind === KIBI ? rest * 1024 : rest / 1000;
    if (rest === ABSENT) return undefined;
    if (rest !== FLOAT) return this.text(rest - FIRST_TEXT);
    for (let at = 0; at < 8; at++) float.setUint8(at, this.byte());
    return float.getFloat64(0);
  }

  private text(code: number): string {
    if (code % 2 === 1) {
      const known = this.texts[(code - 1) / 2];
      if (known === undefined) throw new RangeError('it refers to a text that it does not hold');
      return known;
    }
    let text = '';
    for (let left = code / 2; left > 0; left--) text += String.fromCharCode(this.varint());
    this.texts.push(text);
    return text;
  }

  column(length: number): number[] {
    const least = Number(this.value());
    const width = this.count(24);
    const values: number[] = [];
    for (let held = 0, heldBits = 0; values.length < length; held >>>= width, heldBits -= width) {
      for (; heldBits < width; heldBits += 8) held |= this.byte() << heldBits;
      values.push(least + (held & ((1 << width) - 1)));
    }
    return values;
  }

  block(): ValueReader {
    const size = this.varint();
    if (size > this.left()) throw new RangeError('it is cut short');
    return new ValueReader(this.bytes, this.at, (this.at += size));
  }
}
