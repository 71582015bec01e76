import { counted } from '../../core/text.js';
import { type Check, needsSpelling, needsWiderType } from './check.js';
import { Moment } from './moment.js';
import type { TypeOf } from './value-type.js';

const dateLength = 'YYYY-MM-DD'.length;
const offsetLost = needsWiderType('its offset from UTC would be lost');
const needsZone = { ...offsetLost, remedy: 'Set timeZone to store it as a local time there.' };
const otherSpellings = ', in one order. Other spellings need a format';

export function checkDate({ ofTime }: TypeOf<'date'>): Check {
  const moment = new Moment();
  const notDate = needsSpelling(`dates of the calendar such as 2031-03-30${otherSpellings}`);
  const timeLost = needsWiderType('its time of day would be lost');
  return (bytes, start, end) => {
    if (!moment.read(bytes, start, end)) return notDate;
    if (ofTime && moment.hasTime) return bytes.toString('latin1', start, start + dateLength);
    if (!moment.midnight) return timeLost;
    return moment.hasOffset ? offsetLost : undefined;
  };
}

export function checkTime({ kind, zoned, scale }: TypeOf<'timestamp' | 'time'>): Check {
  const moment = new Moment();
  const dated = kind === 'timestamp';
  const notTime = needsSpelling(
    `times written like ${dated ? '2031-03-30 ' : ''}14:30:00${zoned ? '+02:00' : ''}${dated ? otherSpellings : ''}`,
  );
  const rounded = needsWiderType(
    `its seconds would be rounded to ${counted(scale, 'decimal place')}`,
  );
  return (bytes, start, end) => {
    const valid = dated ? moment.read(bytes, start, end) : moment.readTime(bytes, start, end);
    if (!valid) return notTime;
    if (moment.hasOffset && !zoned) return dated ? needsZone : offsetLost;
    return moment.scale > scale ? rounded : undefined;
  };
}
