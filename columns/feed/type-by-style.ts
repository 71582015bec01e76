import type { Habit } from '../../core/feed.js';
import { canonicalType } from '../../core/sql-type.js';
import type { ValueOptions } from '../../core/value-options.js';
import type { Warning } from '../../core/warnings.js';
import type { LoadColumn } from '../choose-sources.js';
import { type ColumnTraits, Form, isGivenUp } from '../column-traits.js';
import { decideDecimal } from '../decide-reading.js';
import { allWhole } from '../infer.js';
import { type TypedColumn, type Typing, typeColumn } from '../type-column.js';
import type { Reading } from '../values/respell.js';
import { questions, StyleEvidence } from './habits.js';

export interface StyledColumn extends TypedColumn {
  /** In place of `reading`, where the load has the column in files of several styles. */
  readings?: Record<string, Reading | undefined>;
}

interface Part {
  style: string;
  traits: ColumnTraits;
  load: readonly ColumnTraits[];
}

type Warn = (warning: Warning) => void;

/** Types a load's columns. Evidence about marks and dates stays within files of one style. */
export class StyleTyper {
  /** What the columns typed so far have shown. */
  readonly lessons: Habit[] = [];
  private readonly evidence = new Map<string, StyleEvidence>();

  constructor(
    private readonly columns: readonly LoadColumn[],
    private readonly habits: readonly Habit[],
    private readonly stated: Record<string, ValueOptions> = {},
  ) {}

  type({ label, byStyle = {} }: LoadColumn, typing: Typing, warn: Warn): StyledColumn {
    const styles = Object.entries(byStyle);
    if (styles.length === 0 || isGivenUp(typing.traits)) return typeColumn(typing, warn);
    const findings = questions.map((question) => ({
      question,
      warnings: [] as Warning[],
      lessons: [] as Habit[],
    }));
    const parts = styles.map(([style, found]): Part => {
      const evidence = this.evidenceOf(style);
      let traits = found;
      for (const { question, warnings, lessons } of findings) {
        const recalled = evidence.recall(question, { label, name: typing.name }, traits);
        const lesson = evidence.lesson(question, label, found);
        traits = recalled.traits;
        if (recalled.warning) warnings.push(recalled.warning);
        if (lesson) lessons.push(lesson);
      }
      return { style, traits, load: evidence.load };
    });
    const typed =
      parts.length === 1
        ? typeColumn({ ...typing, ...parts[0] }, warn)
        : typeTogether(typing, parts, warn);
    for (const { question, warnings, lessons } of findings) {
      if (!question.types.includes(typed.accepts.kind)) continue;
      for (const warning of warnings) warn(warning);
      this.lessons.push(...lessons);
    }
    return typed;
  }

  private evidenceOf(style: string): StyleEvidence {
    const evidence =
      this.evidence.get(style) ??
      new StyleEvidence(style, this.columns, this.habits, this.stated[style]);
    this.evidence.set(style, evidence);
    return evidence;
  }
}

/** One type for the values of all styles, and a reading for each. */
function typeTogether(typing: Typing, parts: Part[], warn: Warn): StyledColumn {
  const isReading = ({ code }: Warning): boolean => code === 'READING_ASSUMED';
  const whole = typeColumn({ ...typing, traits: asRead(typing.traits, parts) }, (warning) => {
    if (!isReading(warning)) warn(warning);
  });
  const { type } = whole;
  const existing = typing.existing ?? {
    name: typing.name,
    type,
    baseType: canonicalType(type) ?? type,
    notNull: false,
    hasDefault: false,
    generated: false,
  };
  const typed = parts.map((part) =>
    typeColumn({ ...typing, ...part, existing }, (warning) => {
      if (isReading(warning)) warn(warning);
    }),
  );
  const clean = whole.clean && typed.every((part) => part.clean);
  if (clean) return whole;
  const widening =
    whole.widening ?? (typing.existing && typed.find((part) => part.widening)?.widening);
  const readings = Object.fromEntries(
    parts.map(({ style }, at) => [style, typed[at].reading ?? {}]),
  );
  return { ...whole, clean, widening, readings };
}

/** The traits of all values once each style has been read its own way. Styles may disagree. */
function asRead(all: ColumnTraits, parts: Part[]): ColumnTraits {
  const counts = { ...all.counts };
  for (const { ways } of questions) {
    const mixed = parts.some(({ traits }) => ways.every((way) => traits.counts[way]));
    if (!mixed && ways.every((way) => counts[way])) delete counts[ways[0]];
  }
  const twoWay = Form.twoWayPoint | Form.twoWayComma;
  if (!(all.forms & twoWay)) return { ...all, counts };
  const whole = parts.every(({ traits, load }) => allWhole(traits, decideDecimal(traits, load)));
  return { ...all, counts, forms: (all.forms & ~twoWay) | (whole ? Form.bigint : Form.numeric) };
}
