import { type RejectedRecord, rejectOf } from '../../core/rejects.js';
import { rejectsText } from '../output/preview-text.js';
import { slices } from './slices.js';

export interface RejectList {
  loadId: string;
  total: number;
  records: AsyncIterable<RejectedRecord>;
}

export async function* listAsText({ loadId, total, records }: RejectList): AsyncIterable<string> {
  if (total === 0) yield `Load ${loadId} set no row aside.\n`;
  let left = total;
  for await (const record of records) {
    yield `${rejectsText([record], 1)}\n`;
    left--;
  }
  if (left > 0) yield `${rejectsText([], left)}\n`;
}

/** `{loadId, total, rejects}`, in parts that are each of bounded size. */
export async function* listAsJson({ loadId, total, records }: RejectList): AsyncIterable<string> {
  yield `{\n  "loadId": ${JSON.stringify(loadId)},\n  "total": ${total},\n  "rejects": [`;
  let any = false;
  for await (const record of records) {
    const { raw, ...rest } = rejectOf(record);
    const members = Object.entries(rest).map(
      ([name, value]) => `      "${name}": ${JSON.stringify(value)},\n`,
    );
    yield `${any ? ',' : ''}\n    {\n${members.join('')}      "raw": "`;
    for (const slice of slices(raw)) yield JSON.stringify(slice).slice(1, -1);
    yield '"\n    }';
    any = true;
  }
  yield `${any ? '\n  ' : ''}]\n}\n`;
}
