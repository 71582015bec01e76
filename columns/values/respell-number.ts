import type { ColumnOptions } from '../../core/columns-spec.js';
import { FIELD_CANONICAL } from '../../core/records.js';
import { Amount, hundredthOf } from './amount.js';
import { ascii, isDigit } from './ascii.js';
import { type Misfit, needsSpelling } from './check.js';
import { Decimal } from './decimal.js';
import { NumberSpelling, signLength, twoWayMark } from './number-spelling.js';
import type { Reading, Respeller } from './respell.js';

const { COMMA, DOT, MINUS } = ascii;

const twoWayNumber: Misfit = {
  ambiguous: true,
  reason: 'its mark may stand before decimals or before thousands',
  remedy:
    'Set decimal to "." or "," in the source (--decimal). ' +
    'To keep the values as they are written, give the column the type text.',
};
const needsPercentFormat: Misfit = {
  reason: 'it is a percentage',
  remedy: 'Set format to percent for this column, under columns. Then 12.5% is 0.125.',
  outgrows: 'kind',
};
const hasPoint = needsSpelling('numbers with a decimal comma, such as 1.234,5');
const notPercentage = needsSpelling('percentages such as 12.5%');

export class NumberRespeller implements Respeller {
  private readonly spelling = new NumberSpelling();
  readonly out = this.spelling.out;
  private readonly amount = new Amount();
  private readonly decimal = new Decimal();
  private readonly mark: number;
  private readonly doubtsPoint: boolean;
  private readonly doubtsComma: boolean;
  private readonly percent: boolean;

  constructor(reading: Reading, options: ColumnOptions) {
    const { decimal, doubtful = false }: Reading = options.decimal
      ? { decimal: options.decimal }
      : reading;
    this.mark = decimal === ',' ? COMMA : DOT;
    this.doubtsPoint = doubtful;
    this.doubtsComma = doubtful || !decimal;
    this.percent = options.format === 'percent';
  }

  respell(bytes: Buffer, start: number, end: number, flag: number): number | Misfit {
    if (flag & FIELD_CANONICAL) return 0;
    const bare = isDigit(bytes[end - 1]) && isDigit(bytes[start + signLength(bytes, start)]);
    if (!bare && this.amount.read(bytes, start, end)) return this.respellAmount(bytes);
    const length = this.respellDigits(bytes, start, end);
    if (!this.percent) return length;
    // A bare 12 may be 12% or 1200%. Only zero is the same both ways.
    return this.isNumber(length) && this.decimal.digits === 0 ? length : notPercentage;
  }

  private respellDigits(bytes: Buffer, start: number, end: number): number | Misfit {
    const twoWay = this.doubtsComma ? twoWayMark(bytes, start, end) : 0;
    if (twoWay === COMMA || (twoWay === DOT && this.doubtsPoint)) return twoWayNumber;
    if (this.spelling.read(bytes, start, end, this.mark)) return this.spelling.length;
    return this.mark === COMMA && bytes.subarray(start, end).includes(DOT) ? hasPoint : 0;
  }

  private respellAmount(bytes: Buffer): number | Misfit {
    const { amount, out } = this;
    if ((amount.unit === '%') !== this.percent) {
      return this.percent ? notPercentage : needsPercentFormat;
    }
    let length = this.respellDigits(bytes, amount.start, amount.end);
    if (typeof length !== 'number') return length;
    // The sign and the zeros of a hundredth need room.
    if (!this.isNumber(length) || length + 5 > out.length) return 0;
    if (this.percent) length = out.write(hundredthOf(out.toString('latin1', 0, length)), 'latin1');
    if (!amount.negative) return length;
    out.copyWithin(1, 0, length);
    out[0] = MINUS;
    return length + 1;
  }

  private isNumber(length: number | Misfit): boolean {
    return typeof length === 'number' && length > 0 && this.decimal.read(this.out, 0, length);
  }
}
