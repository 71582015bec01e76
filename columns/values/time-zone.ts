const DAY = 86_400;
const mostDaysKept = 100_000;

/** The offsets of one day in UTC, which has at most one change. */
interface Day {
  before: number;
  changeAt: number;
  after: number;
}

/** A zone's offsets from UTC, all in seconds. Asking `Intl` is slow, so each day is asked once. */
export class TimeZone {
  private static readonly known = new Map<string, TimeZone>();
  private readonly format: Intl.DateTimeFormat;
  private readonly days = new Map<number, Day>();

  static named(name: string): TimeZone {
    const key = name.toLowerCase();
    const zone = TimeZone.known.get(key) ?? new TimeZone(name);
    TimeZone.known.set(key, zone);
    return zone;
  }

  private constructor(timeZone: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  }

  offsetAt(instant: number): number {
    const number = Math.floor(instant / DAY);
    const day = this.days.get(number) ?? this.learn(number);
    return instant < day.changeAt ? day.before : day.after;
  }

  /** The offset when the zone's clocks show this time, if they show it exactly once. */
  offsetOfClock(clock: number): number | 'never' | 'twice' {
    const earlier = this.offsetAt(clock - DAY);
    const later = this.offsetAt(clock + DAY);
    if (earlier === later) return earlier;
    const earlierFits = this.offsetAt(clock - earlier) === earlier;
    const laterFits = this.offsetAt(clock - later) === later;
    if (earlierFits === laterFits) return earlierFits ? 'twice' : 'never';
    return earlierFits ? earlier : later;
  }

  private learn(number: number): Day {
    let [low, changeAt] = [number * DAY, (number + 1) * DAY];
    const [before, after] = [this.ask(low), this.ask(changeAt)];
    while (before !== after && changeAt - low > 1) {
      const middle = Math.floor((low + changeAt) / 2);
      if (this.ask(middle) === before) low = middle;
      else changeAt = middle;
    }
    if (this.days.size >= mostDaysKept) this.days.clear();
    const day = { before, changeAt, after };
    this.days.set(number, day);
    return day;
  }

  private ask(instant: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(this.format.format(instant * 1000)) ?? [];
    const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    return sign === '+' ? size : 0 - size;
  }
}
