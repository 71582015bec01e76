import { expect, test } from 'vitest';
import { useSteps } from '../support/steps.js';
import { workbook } from '../support/workbook.js';

const loader = useSteps();

test("a workbook's cells decide the types, and an error cell is a reject", async () => {
  const styled = (style, value) => ({ xml: `s="${style}"><v>${value}</v>` });
  const rows = [
    ['code', 'price', 'paid', 'day', 'seen', 'opens'],
    ['7', 0.1 + 0.2, true, styled(1, 47484), styled(1, 47484), styled(2, 0.25)],
    ['8', { xml: 't="e"><v>#N/A</v>' }, true],
    ['9', 1.234, false, styled(1, 47485), styled(1, 47484.25), styled(2, 0.5)],
  ];
  const files = loader.write(
    'book.xlsx',
    workbook({ sheets: { Cover: [['Report']], Data: rows }, formats: [22, 20] }),
  );
  const source = { files, sheet: 'Data' };
  expect(await loader.failure({ source, table: 't' })).toMatchObject({
    code: 'BAD_ROW',
    message: expect.stringContaining('Cell B3 holds the error "#N/A"'),
  });

  await loader.load({ source, table: 't', maxRejects: 1 });
  expect(await loader.db.types('t')).toMatchObject({ code: 'text', paid: 'boolean', day: 'date' });
  const values = 'select code, price::text, day::text, seen::text, opens::text from t order by sk';
  expect(await loader.db.rows(values)).toEqual([
    ['7', '0.3', '2030-01-01', '2030-01-01 00:00:00', '06:00:00'],
    ['9', '1.234', '2030-01-02', '2030-01-01 06:00:00', '12:00:00'],
  ]);
});
