import { z } from 'zod';
import { text } from './spec-fields.js';

export const partitionBySchema = z.strictObject({
  column: text,
  per: z.enum(['day', 'month', 'year']),
});

export type PartitionPeriod = z.output<typeof partitionBySchema>['per'];
