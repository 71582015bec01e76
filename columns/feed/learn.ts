import type { FedColumn, Feed, Habit } from '../../core/feed.js';
import type { WiderColumn } from '../../core/widths.js';

/** Of one column. A header that changes every day must not grow the memory. */
const labelsKept = 8;

/** What a table remembers once a load has taught it these lessons. Equal to `feed` if none is new. */
export function learn(feed: Feed, lessons: Feed): Feed {
  return {
    columns: learnColumns(feed.columns, lessons.columns),
    habits: learnHabits(feed.habits, lessons.habits),
  };
}

/** A type that gapfree chose is still its choice once it has widened it. */
export function afterWidening(feed: Feed, wider: readonly WiderColumn[] = []): Feed {
  const columns = feed.columns.map((column) => {
    const to = wider.find(({ name }) => name === column.name)?.to;
    return to && column.inferred ? { ...column, inferred: to } : column;
  });
  return { ...feed, columns };
}

/** All that a load without rows teaches: where the columns that it made came from. */
export function withoutRows({ columns }: Feed): Feed {
  const made = columns.filter((column) => column.made);
  return { columns: made.map((column) => ({ ...column, filled: false })), habits: [] };
}

export function habitKey({
  style,
  source,
  option,
}: Pick<Habit, 'style' | 'source' | 'option'>): string {
  return JSON.stringify([style, source, option]);
}

function learnColumns(known: FedColumn[], lessons: FedColumn[]): FedColumn[] {
  const taught = new Map(lessons.map((lesson) => [lesson.name, lesson]));
  const claimed = new Set(lessons.flatMap(({ sources }) => sources));
  const joined = (old: string[], added: string[]): string[] =>
    [...new Set([...old, ...added])].slice(-labelsKept);
  const columns = known.map((column) => {
    const lesson = taught.get(column.name);
    taught.delete(column.name);
    if (!lesson) {
      // Its source now fills another column, so nothing is missing here.
      const moved = column.sources.some((label) => claimed.has(label));
      return moved ? { ...column, sources: [], filled: false } : column;
    }
    const sources = joined(column.sources, lesson.sources);
    return { ...column, sources, mapped: joined(column.mapped, lesson.mapped), filled: true };
  });
  return [...columns, ...taught.values()];
}

function learnHabits(known: Habit[], lessons: Habit[]): Habit[] {
  const habits = new Map(known.map((habit) => [habitKey(habit), habit]));
  for (const lesson of lessons) {
    const key = habitKey(lesson);
    const old = habits.get(key);
    if (old?.way === lesson.way) {
      habits.set(key, { ...old, separators: old.separators | lesson.separators });
    } else habits.set(key, old ? { ...lesson, contested: true } : lesson);
  }
  return [...habits.values()];
}
