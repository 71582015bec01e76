import { executePipeline, loadErrorOf } from '../../workflows/child.js';

/** The tables that each pipeline loaded, or its error's code. */
export async function runPipelines(pipelines, taskQueue) {
  const outcomes = [];
  for (const pipeline of pipelines) {
    outcomes.push(
      await executePipeline(pipeline, { taskQueue }).then(
        ({ loads }) => loads.map(({ table }) => table),
        (error) => loadErrorOf(error)?.code,
      ),
    );
  }
  return outcomes;
}
