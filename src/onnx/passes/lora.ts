// Adds y += scale * (x A) B to every projection. A and B are inputs of the graph, so one set of
// frozen weights serves the student, the teacher and the reference, at any rank.
import { InputError } from '../../common/errors.ts';
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, type Node, producersOf, USE_INSTEAD } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';
import { asProjection } from './projection.ts';

/** A scalar input. */
export const LORA_SCALE = 'sr-opsd/lora-scale';

export interface LoraSite {
  /** The name of the projection's node in the export. */
  name: string;
  inputWidth: number;
  outputWidth: number;
  /** The input that is [inputWidth, rank]. */
  a: string;
  /** The input that is [rank, outputWidth]. */
  b: string;
  /** The value that it projects. */
  input: string;
  /** The value that holds the adapted projection. */
  output: string;
}

function addBranch(builder: GraphBuilder, node: Node, { a, b, input, output }: LoraSite): void {
  const frozen = builder.freshName('frozen');
  builder.push({ ...node, outputs: [frozen] });
  const update = builder.matMul(builder.mul(builder.matMul(input, a), LORA_SCALE), b);
  builder.push({ op: 'Add', inputs: [frozen, update], outputs: [output] });
  for (const value of [frozen, update]) {
    builder.declare(value, { type: DataType.FLOAT, sameShapeAs: output });
  }
}

/** y = x (W + scale * A B): the same function, with less work a token and more a call. */
function addToMatrix(builder: GraphBuilder, node: Node, site: LoraSite): void {
  const update = builder.matMul(builder.mul(site.a, LORA_SCALE), site.b);
  const adapted = builder.add(node.inputs[1], update);
  for (const value of [node.inputs[1], update, adapted]) {
    builder.declare(value, { type: DataType.FLOAT, dims: [site.inputWidth, site.outputWidth] });
  }
  builder.push({ ...node, inputs: [site.input, adapted] });
}

/**
 * Some exports declare wrong shapes, which the runtime passes over inside a graph. But these values
 * become inputs of the backward pass, where it would not.
 */
function forgetWrongShapes({ graph: { types } }: GraphBuilder, site: LoraSite): void {
  const widths = { [site.input]: site.inputWidth, [site.output]: site.outputWidth };
  for (const [value, width] of Object.entries(widths)) {
    const declared = types.get(value)?.dims?.at(-1);
    if (typeof declared === 'number' && declared !== width) types.delete(value);
  }
}

/** A plain matrix of at most `largestMerged` entries takes the adapter into itself. */
export function insertLora(
  trunk: Graph,
  largestMerged: number,
): { graph: Graph; sites: LoraSite[] } {
  const producers = producersOf(trunk.nodes);
  const builder = new GraphBuilder('lora', { ...trunk, nodes: [] });
  builder.input(LORA_SCALE, DataType.FLOAT, []);
  const sites: LoraSite[] = [];
  for (const node of trunk.nodes) {
    const projection = asProjection(trunk, producers, node);
    if (!projection) {
      builder.push(node);
      continue;
    }
    const { inputWidth, outputWidth } = projection;
    const [[input], [output]] = [node.inputs, node.outputs];
    const a = builder.input(builder.freshName('a'), DataType.FLOAT, [inputWidth, 'lora_rank']);
    const b = builder.input(builder.freshName('b'), DataType.FLOAT, ['lora_rank', outputWidth]);
    const site = { name: node.name || output, inputWidth, outputWidth, a, b, input, output };
    forgetWrongShapes(builder, site);
    const merges = node.op === 'MatMul' && inputWidth * outputWidth <= largestMerged;
    (merges ? addToMatrix : addBranch)(builder, node, site);
    sites.push(site);
  }
  if (sites.length === 0) {
    throw new InputError(`Cannot train this model: it has no projection to adapt. ${USE_INSTEAD}`);
  }
  return { graph: builder.graph, sites };
}
