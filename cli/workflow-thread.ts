// What the bundled worker starts in place of Temporal's own file for its workflow thread.
import { loadBundle } from './bundle.js';

loadBundle<{ run(): void }>('workflow-thread').exports.run();
