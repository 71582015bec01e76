import { proxyActivities } from '@temporalio/workflow';

const { nothing } = proxyActivities({ startToCloseTimeout: '1 minute' });

export async function sixEmptyActivities() {
  for (let step = 0; step < 6; step++) await nothing();
}
