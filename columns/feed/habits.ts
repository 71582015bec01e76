import type { Habit } from '../../core/feed.js';
import { quoted } from '../../core/text.js';
import type { ValueOptions } from '../../core/value-options.js';
import { type Warning, warning } from '../../core/warnings.js';
import type { LoadColumn } from '../choose-sources.js';
import { type ColumnTraits, Form, mainKind, Sign } from '../column-traits.js';
import { areFew, type Decision, decideDateOrder, decideDecimal } from '../decide-reading.js';
import { likenessOf } from '../names.js';
import type { ValueType } from '../values/value-type.js';
import { habitKey } from './learn.js';

type Way = '.' | ',' | 'dmy' | 'mdy';

/** Something that files may write in either of two ways. */
export interface Question {
  option: Habit['option'];
  ways: readonly [Way, Way];
  kind: 'number' | 'moment';
  /** The types that it matters to. */
  types: readonly ValueType['kind'][];
  /** The `Sign` bits that values must share to be evidence for each other. */
  separators: number;
  /** What a decision that names no way comes to. */
  custom?: Way;
  /** Whether some value can be read in both ways. */
  isOpen(traits: ColumnTraits): boolean;
  decide(traits: ColumnTraits, load: readonly ColumnTraits[]): Decision;
}

export const questions: readonly Question[] = [
  {
    option: 'decimal',
    ways: ['.', ','],
    kind: 'number',
    types: ['integer', 'numeric', 'float'],
    separators: 0,
    custom: '.',
    isOpen: ({ forms }) => (forms & (Form.twoWayPoint | Form.twoWayComma)) !== 0,
    decide: decideDecimal,
  },
  {
    option: 'dateOrder',
    ways: ['dmy', 'mdy'],
    kind: 'moment',
    types: ['date', 'timestamp'],
    separators: Sign.slashes | Sign.dots | Sign.dashes,
    isOpen: ({ signs }) => (signs & Sign.twoWayDate) !== 0,
    decide: decideDateOrder,
  },
];

const words: Record<Way, string> = {
  '.': 'a decimal point',
  ',': 'a decimal comma',
  dmy: 'the day first',
  mdy: 'the month first',
};

/** What the files of one style show of their marks and dates, in this load and in earlier ones. */
export class StyleEvidence {
  /** The traits of all the load's columns, in these files. */
  readonly load: ColumnTraits[];
  private readonly remembered: Map<string, Habit>;
  private readonly news = new Map<Question, Habit[]>();

  constructor(
    private readonly style: string,
    private readonly columns: readonly LoadColumn[],
    habits: readonly Habit[],
    private readonly stated: ValueOptions = {},
  ) {
    this.load = columns.flatMap(({ byStyle }) => byStyle?.[style] ?? []);
    const alike = habits.filter((habit) => habit.style === style);
    this.remembered = new Map(alike.map((habit) => [habitKey(habit), habit]));
  }

  /** Where a column's own values leave the question open, the memory counts as one that settles it. */
  recall(
    question: Question,
    { label, name }: Pick<LoadColumn, 'label' | 'name'>,
    traits: ColumnTraits,
  ): { traits: ColumnTraits; warning?: Warning } {
    if (!question.isOpen(traits)) return { traits };
    const { option, ways, custom } = question;
    const separators = traits.signs & question.separators;
    const applies = (habit: Habit): boolean =>
      habit.option === option && (habit.separators & separators) === separators;
    const own = [this.habitOf(question, label) ?? []].flat().find(applies);
    const habits = own ? [own] : [...this.remembered.values()].filter(applies);
    const way = ways.find((way) => habits.length > 0 && habits.every((h) => h.way === way));
    if (!way) return { traits };

    const tell = (read: Way, why: string): Warning =>
      warning(
        'READING_ASSUMED',
        `Column ${quoted(name)} is read with ${words[read]}, ${why}. Set ${option} if that is wrong.`,
        { column: name },
      );
    const usual = question.decide(traits, this.load);
    const usualWay = ways.find((one) => !usual.doubtful && one === (usual[option] ?? custom));
    const hasEvidence =
      ways.some((one) => traits.counts[one]) ||
      this.newsOf(question).some((habit) => applies(habit) && habit.way !== way);
    if (hasEvidence) {
      if (!own || !usualWay || usualWay === way) return { traits };
      return { traits, warning: tell(usualWay, `although earlier files had ${words[way]}`) };
    }

    const settled = { ...traits, counts: { ...traits.counts, [way]: 1 } };
    if (own?.contested) {
      const why = 'like the latest file that showed it, although others had it otherwise';
      return { traits: settled, warning: tell(way, why) };
    }
    if (own) return { traits: settled };
    if (usualWay === way) return { traits };
    return { traits: settled, warning: tell(way, 'like other columns of earlier files') };
  }

  /** What the spec states or the column's values prove. A guess is never remembered. */
  lesson(question: Question, label: string, traits: ColumnTraits): Habit | undefined {
    const { option, separators } = question;
    const stated = this.stated[option];
    if (!stated) return this.proof(question, label, traits);
    return { style: this.style, source: likenessOf(label), option, way: stated, separators };
  }

  private proof(question: Question, label: string, traits: ColumnTraits): Habit | undefined {
    const { option, ways } = question;
    if (!ways.some((way) => traits.counts[way])) return undefined;
    const { kind, count, strays } = mainKind(traits);
    const { [option]: way, doubtful } = question.decide(traits, []);
    if (!way || doubtful || kind !== question.kind || !areFew(strays, count)) return undefined;
    const separators = traits.signs & question.separators;
    return { style: this.style, source: likenessOf(label), option, way, separators };
  }

  private habitOf({ option }: Question, label: string): Habit | undefined {
    return this.remembered.get(habitKey({ style: this.style, source: likenessOf(label), option }));
  }

  /** What this load proves that the table did not know. */
  private newsOf(question: Question): Habit[] {
    const news =
      this.news.get(question) ??
      this.columns.flatMap(({ label, byStyle }) => {
        const traits = byStyle?.[this.style];
        const proof = traits && this.proof(question, label, traits);
        return proof && proof.way !== this.habitOf(question, label)?.way ? proof : [];
      });
    this.news.set(question, news);
    return news;
  }
}
