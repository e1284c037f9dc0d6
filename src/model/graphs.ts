// A plan's graphs, loaded, and which of them a pass takes.
import type { Job } from '../common/interrupt.ts';
import type { BackwardStage } from '../onnx/autodiff/backward.ts';
import type { Graph } from '../onnx/format/graph.ts';
import { FEW_ROWS } from '../onnx/passes/few-rows.ts';
import type { TrainingPlan } from '../onnx/plan.ts';
import type { GraphLoader, LoadedGraph } from './runtime/graph-loader.ts';
import type { Runnable, SessionOptions } from './runtime/session.ts';

type Variant = keyof TrainingPlan['variants'];

/** Keeps no reference to the plan, which holds every weight. */
export class Graphs {
  readonly head: Runnable[] = [];
  readonly backward: (Omit<BackwardStage, 'graph'> & { session: Runnable })[] = [];
  fusion?: Runnable;
  private readonly forward: LoadedGraph[] = [];
  private readonly variants = new Map<Variant, LoadedGraph>();

  private constructor(private readonly loader: GraphLoader) {}

  /** `job` hears of each graph that has been loaded. */
  static async open(plan: TrainingPlan, loader: GraphLoader, job?: Job): Promise<Graphs> {
    const graphs = new Graphs(loader);
    const { head, forward, fusion, backward, strategy } = plan;
    const variants = Object.entries(plan.variants).filter(([, graph]) => graph);
    const count = head.graphs.length + forward.length + backward.length + variants.length;
    let opened = 0;
    const open = async (
      graph: Graph,
      label: string,
      options?: SessionOptions,
    ): Promise<LoadedGraph> => {
      await job?.reach(opened++ / count);
      return loader.open(graph, label, options);
    };
    try {
      for (const { graph, packsWeights } of head.graphs) {
        graphs.head.push(await open(graph, 'the head', { packsWeights }));
      }
      for (const graph of forward) graphs.forward.push(await open(graph, 'the model'));
      for (const [name, graph] of variants) {
        graphs.variants.set(name as Variant, await open(graph, 'the model'));
      }
      for (const { graph, ...stage } of backward) {
        const options = { optimises: strategy.optimisesBackward };
        graphs.backward.push({
          ...stage,
          session: await open(graph, 'the backward pass', options),
        });
      }
      if (fusion) graphs.fusion = await open(fusion, 'the adapter');
      return graphs;
    } catch (error) {
      await graphs.release();
      throw error;
    }
  }

  /** Those that run a pass of this many tokens, in turn. */
  forwardFor(
    tokens: number,
    { hasCache, keep }: { hasCache: boolean; keep?: 'activations' },
  ): LoadedGraph[] {
    if (this.forward.length === 0) throw new Error('The model has been released.');
    const name = hasCache ? tokens <= FEW_ROWS && 'fewRows' : keep ? 'saving' : 'reading';
    const variant = name && this.variants.get(name);
    return variant ? [variant] : this.forward;
  }

  release(): Promise<void> {
    for (const list of [this.head, this.forward, this.backward]) list.length = 0;
    this.variants.clear();
    return this.loader.release();
  }
}
