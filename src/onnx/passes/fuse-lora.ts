// On a GPU, the time of a decoded token goes to its number of dispatches, and LoRA's branches take
// four a projection. Here projections of one input share a product with their joined A matrices, and
// one Gemm applies B and adds the frozen product. B holds the scale, and zeros for the others' ranks.
import { groupBy } from '../../common/lists.ts';
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, producersOf, subgraph } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';
import { LORA_SCALE, type LoraSite } from './lora.ts';

export interface FusedLora {
  trunk: Graph;
  /** From an adapter's factors to those that `trunk` reads. It runs once for each adapter. */
  fusion: Graph;
}

function fusedFrom({ graph: trunk }: GraphBuilder, { graph: fusion }: GraphBuilder): FusedLora {
  return { trunk: subgraph(trunk, trunk.outputs), fusion: subgraph(fusion, fusion.outputs) };
}

/** Undefined when every adapter is added to its matrix, and none is a branch. */
export function fuseLora(trunk: Graph, sites: readonly LoraSite[]): FusedLora | undefined {
  const producers = producersOf(trunk.nodes);
  const branches = sites.filter(({ output }) => producers.get(output)?.op === 'Add');
  if (branches.length === 0) return undefined;
  const groups = groupBy(branches, ({ input }) => input);
  const fusion = new GraphBuilder('fusion', { types: trunk.types });
  const builder = new GraphBuilder('fused', { ...trunk, nodes: [] });
  const fused = (name: string, value: string, dims: (number | null)[]): string =>
    builder.input(fusion.output(`${name}/fused`, value), DataType.FLOAT, dims);
  const rows = (value: string): string => builder.op('Flatten', [value], { axis: -1 });

  /** By the value that was projected: [tokens, the group's ranks]. */
  const lowRank = new Map<string, string>();
  for (const node of trunk.nodes) {
    const site = branches.find(({ output }) => output === node.outputs[0]);
    const group = site && groups.find((each) => each.includes(site));
    if (!group) {
      builder.push(node);
      continue;
    }
    let projected = lowRank.get(site.input);
    if (!projected) {
      const joined = fusion.concat(
        group.map(({ a }) => a),
        1,
      );
      const a = group.length === 1 ? site.a : fused(site.a, joined, [site.inputWidth, null]);
      projected = builder.matMul(rows(site.input), a);
      lowRank.set(site.input, projected);
    }
    const blocks = group.map((other) =>
      fusion.mul(site.b, other === site ? LORA_SCALE : fusion.scalar(0)),
    );
    const b = fused(site.b, fusion.concat(blocks, 0), [null, site.outputWidth]);
    const [frozen] = node.inputs;
    const adapted = builder.op('Gemm', [projected, b, rows(frozen)]);
    builder.push({
      op: 'Reshape',
      inputs: [adapted, builder.shape(frozen)],
      outputs: node.outputs,
    });
  }
  return fusedFrom(builder, fusion);
}

/** On a CPU, where a change of shape costs as much as any small node, only the scale goes into B. */
export function foldLoraScale(trunk: Graph, sites: readonly LoraSite[]): FusedLora {
  const producers = producersOf(trunk.nodes);
  const factors = new Set(sites.map(({ b }) => b));
  const fusion = new GraphBuilder('fusion', { types: trunk.types });
  const builder = new GraphBuilder('folded', { ...trunk, nodes: [] });
  for (const node of trunk.nodes) {
    const [scaled, b] = node.inputs;
    const unscaled = factors.has(b) ? producers.get(scaled)?.inputs[0] : undefined;
    if (unscaled === undefined) {
      builder.push(node);
      continue;
    }
    const folded = fusion.output(`${b}/fused`, fusion.mul(b, LORA_SCALE));
    builder.input(folded, DataType.FLOAT, trunk.types.get(b)?.dims);
    builder.push({ ...node, inputs: [unscaled, folded] });
  }
  return fusedFrom(builder, fusion);
}
