// Loads a model's graphs, with their weights in the form that the strategy asks for.
import { free } from '../../common/freeable.ts';
import type { Graph } from '../../onnx/format/graph.ts';
import { lowerQuantised } from '../../onnx/passes/lower.ts';
import { withUnfusedSoftCaps } from '../../onnx/passes/soft-cap.ts';
import { withoutUnreadCache } from '../../onnx/passes/unread-cache.ts';
import { withoutTransposedWeights } from '../../onnx/passes/untransposed.ts';
import type { Strategy } from '../../onnx/strategy.ts';
import type { Runtime } from './runtime.ts';
import { type Runnable, Session, type SessionOptions } from './session.ts';
import { SharedWeights, type WeightlessGraph } from './shared-weights.ts';

export interface LoadedGraph extends Runnable {
  /** Where weights are shared: what another session of the same graph is made from. */
  source?: WeightlessGraph;
}

export interface GraphLoader {
  /** `label` names the graph in errors. */
  open(graph: Graph, label: string, options?: SessionOptions): Promise<LoadedGraph>;
  /** Every graph that it opened, and their weights. */
  release(): Promise<void>;
}

const forWebGpu = (graph: Graph): Graph =>
  withoutUnreadCache(withoutTransposedWeights(withUnfusedSoftCaps(graph)));

export function graphLoader(runtime: Runtime, form: Strategy['weights']): GraphLoader {
  const shared = form === 'shared' && runtime.gpu ? new SharedWeights(runtime.gpu) : undefined;
  const sessions: Session[] = [];
  const load = async (graph: Graph, label: string, options?: SessionOptions): Promise<Session> => {
    const session = await Session.open(runtime, graph, label, options);
    sessions.push(session);
    return session;
  };
  return {
    async open(graph, label, options) {
      const lowered = lowerQuantised(graph, runtime.devices.model, form === 'dequantised');
      if (shared) {
        const source = await shared.takeFrom(forWebGpu(lowered));
        const { weights } = source;
        return Object.assign(await load(source.graph, label, { ...options, weights }), { source });
      }
      const session = await load(lowered, label, options);
      if (form === 'dequantised') {
        // The runtime has its own copy of what was dequantised for it.
        for (const [name, { bytes }] of lowered.constants) {
          if (!graph.constants.has(name)) free(bytes);
        }
      }
      return session;
    },
    async release() {
      for (const session of sessions.splice(0)) await session.release();
      shared?.release();
    },
  };
}
