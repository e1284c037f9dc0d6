// Runs a model on wasm a piece at a time, each loaded for one run. A wasm heap never shrinks, so a
// whole model that is loaded only to check a GPU would cost its memory for as long as the tab lives.
import { activeValues } from '../../onnx/autodiff/backpropagation.ts';
import { type Graph, subgraph } from '../../onnx/format/graph.ts';
import { DataType } from '../../onnx/format/tensor.ts';
import { forwardGraphs } from '../../onnx/passes/forward.ts';
import type { Stage } from '../../onnx/passes/stages.ts';
import { type GraphLoader, graphLoader } from '../runtime/graph-loader.ts';
import type { Runtime } from '../runtime/runtime.ts';
import type { FloatValue } from '../runtime/session.ts';

/** A piece ends once its constants have `pieceBytes`. */
function piecesOf(graph: Graph, pieceBytes: number): Graph[] {
  const stages: Stage[] = [];
  let bytes = Infinity;
  for (const node of graph.nodes) {
    if (bytes >= pieceBytes) {
      stages.push({ nodes: [], sites: [] });
      bytes = 0;
    }
    stages[stages.length - 1].nodes.push(node);
    for (const input of node.inputs) bytes += graph.constants.get(input)?.bytes.length ?? 0;
  }
  // Only floats can be handed on. Each piece computes any other value that it needs.
  const floats = [...graph.constants].filter(([, { type }]) => type === DataType.FLOAT);
  const active = activeValues(
    graph.nodes,
    floats.map(([name]) => name),
  );
  const types = new Map([...graph.types].filter(([name]) => !active.has(name)));
  return forwardGraphs({ ...graph, types }, stages, active).filter(({ outputs }) => outputs.length);
}

/** `beforeEach` may throw, to stop. */
export function piecewiseLoader(
  runtime: Runtime,
  pieceBytes: number,
  beforeEach: () => Promise<void>,
): GraphLoader {
  return {
    open: (graph, label) =>
      Promise.resolve({
        inputs: graph.inputs,
        outputs: graph.outputs,
        async run(feeds, outputs = graph.outputs) {
          const values: Record<string, FloatValue> = {};
          for (const piece of piecesOf(subgraph(graph, outputs), pieceBytes)) {
            await beforeEach();
            const loader = graphLoader(runtime, 'as-stored');
            try {
              const session = await loader.open(piece, label, {
                packsWeights: false,
                optimises: false,
              });
              Object.assign(values, await session.run([values, feeds].flat()));
            } finally {
              await loader.release();
            }
          }
          return Object.fromEntries(outputs.map((name) => [name, values[name]]));
        },
      }),
    release: () => Promise.resolve(),
  };
}
