export { gapfreeLoad } from './load.js';
export { gapfreePipeline } from './pipeline.js';
