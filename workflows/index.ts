export { gapfreeLoad } from './load.js';
