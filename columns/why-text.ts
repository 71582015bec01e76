import { counted, grouped, listed, quoted } from '../core/text.js';
import {
  type ColumnTraits,
  Form,
  kinds,
  mainKind,
  type Oddity,
  shortYearOrders,
} from './column-traits.js';
import { areFew, type Decision } from './decide-reading.js';
import { mayBeCodes } from './infer.js';

const plurals = {
  text: 'text',
  number: 'numbers',
  moment: 'dates',
  boolean: 'booleans',
  uuid: 'uuids',
  json: 'nested JSON',
};

/** Says what kept a column from a type that it nearly has. It follows "is text, because". */
export function whyText(
  name: string,
  traits: ColumnTraits,
  numbers: Decision,
  dates: Decision,
): string | undefined {
  const { kind, count, strays } = mainKind(traits);
  if (count === 0) return undefined;
  const unlike = strays - (kind === 'number' ? (traits.counts.numberInString ?? 0) : 0);
  const advice = areFew(unlike, count) && !numbers.mixed ? adviceOnOddities(name, traits) : [];
  if (advice.length > 0) {
    return `it has ${advice.join('. It also has ')}. To keep it as it is, give it the type text`;
  }

  const oneSlip = strays === 1 && count > 1;
  if (!(oneSlip || areFew(strays, count))) return undefined;
  if (strays > 0) {
    const example = kinds.map((other) => other !== kind && traits.examples[other]).find(Boolean);
    return (
      `of ${counted(strays, 'value')} such as ${quoted(example || '')} among ${grouped(count)} ` +
      `${plurals[kind]}. To settle that, list null words in nulls, or give the column a type`
    );
  }
  if (numbers.mixed) return 'it mixes decimal points and decimal commas';
  if (dates.mixed) return 'some of its dates have the day first, and some the month';
  if (kind !== 'moment' || traits.forms & Form.shortYear) return undefined;
  return 'only some of its times have an offset. Set timeZone to say where the others are';
}

/** For each spelling that an option would read: what it is, and that option. */
function adviceOnOddities(name: string, traits: ColumnTraits): string[] {
  const { forms, counts, examples, currencies = [] } = traits;
  const { kind, count } = mainKind(traits);
  const like = (oddity: Oddity): string => `such as ${quoted(examples[oddity] ?? '')}`;
  const set = (option: string, value: string): string =>
    `Set columns.${name}.${option} to ${value}`;
  const advice: string[] = [];

  if (kind === 'number') {
    // Whole numbers that all have a plus are dialling codes.
    const dialled = counts.plus === count && !(forms & Form.numeric);
    const asNumeric = `${set('type', 'numeric')} to read them as numbers`;
    if (forms & Form.percent) {
      advice.push(
        `percentages ${like('percent')}. ${set('format', 'percent')} to make it numeric, with 12% as 0.12`,
      );
    } else if (forms & Form.currency) {
      const several = currencies.length > 1 ? `, in ${listed(currencies.map(quoted))}` : '';
      advice.push(
        `amounts ${like('currency')}${several}. ${set('format', 'currency')} to make it numeric`,
      );
    } else if (forms & Form.signed && !dialled) {
      advice.push(`signs ${like('signed')}. ${asNumeric}`);
    } else if (mayBeCodes(forms & ~Form.placeholder)) {
      advice.push(`values ${like('bareExponent')}, which may be codes. ${asNumeric}`);
    } else if (forms & Form.placeholder && counts.numberInString) {
      advice.push(`numbers that are stored as text. ${asNumeric}`);
    }
  }
  const orders = shortYearOrders(traits);
  if (kind === 'moment' && forms & Form.shortYear && orders.length > 0) {
    advice.push(
      `years of two digits, ${like('shortYear')}. Set dateOrder to ${orders.join(' or ')} to read them as dates`,
    );
  }
  if (forms & Form.placeholder) {
    const result = kind === 'number' ? 'numeric' : `a column of ${plurals[kind]}`;
    advice.push(
      `${quoted(examples.placeholder ?? '')} among its ${plurals[kind]}. If that means no value, ` +
        `list it in nulls, with any other such words, to make it ${result}`,
    );
  }
  return advice;
}
