// Rewrites products with quantised matrices into what each provider runs best.
import { free } from '../../common/freeable.ts';
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, intAttribute, type Node, type Provider, subgraph } from '../format/graph.ts';
import {
  dequantised,
  type QuantisedMatrix,
  quantisedMatrix,
  TRANSPOSED_N_BITS,
  unpackedZeroPoints,
} from '../format/quantised.ts';
import { DataType, transposed } from '../format/tensor.ts';
import { dequantise, timesPlanes, timesTransposedPlanes } from './dequantise.ts';

/** The zero points as DequantizeLinear wants them: always present, and with no padding. */
function denseZeroPoints(matrix: QuantisedMatrix): Uint8Array {
  const { bits, scales, zeroPoints } = matrix;
  if (zeroPoints && scales.dims[1] % 2 === 0) return zeroPoints.bytes;
  const points = unpackedZeroPoints(matrix);
  if (bits === 8) return points;
  const pairs = new Uint8Array(Math.ceil(points.length / 2));
  return pairs.map((_, i) => points[2 * i] | ((points[2 * i + 1] ?? 0) << 4));
}

/** A value that is the matrix in float32, [outputs, inputs]. */
function dequantisedOnDevice(builder: GraphBuilder, matrix: QuantisedMatrix): string {
  const { bits, blockSize, inputWidth, values, scales } = matrix;
  const [rows, blocks] = scales.dims;
  const type = bits === 4 ? DataType.UINT4 : DataType.UINT8;
  const weights = builder.op(
    'DequantizeLinear',
    [
      builder.constant({ type, dims: [rows, blocks * blockSize], bytes: values.bytes }),
      builder.constant(scales),
      builder.constant({ type, dims: scales.dims, bytes: denseZeroPoints(matrix) }),
    ],
    { axis: 1, block_size: blockSize },
  );
  if (blocks * blockSize === inputWidth) return weights;
  return builder.op('Slice', [weights, ...[0, inputWidth, 1].map((at) => builder.ints(at))]);
}

/** Writes the product of `left` with one matrix, from its inputs to its outputs or the way back. */
type Product = (left: string, isTransposed: boolean) => string;

/** `first` is the first value that the matrix multiplies. */
type Lowering = (builder: GraphBuilder, matrix: QuantisedMatrix, first: string) => Product;

const inPlanes: Lowering = (builder, matrix, first) => {
  const planes = dequantise(builder, matrix, first);
  return (left, isTransposed) =>
    (isTransposed ? timesTransposedPlanes : timesPlanes)(builder, left, planes);
};

/** Only for the way back: WebGPU's own kernel goes forward. */
const onDevice: Lowering = (builder, matrix) => (left) =>
  builder.matMul(left, dequantisedOnDevice(builder, matrix));

const onLoad: Lowering = (builder, matrix) => (left, isTransposed) => {
  const weights = dequantised(matrix);
  if (isTransposed) return builder.matMul(left, builder.constant(weights));
  const product = builder.matMul(left, builder.constant(transposed(weights)));
  free(weights.bytes);
  return product;
};

/** With `keepsFloats`, the weights are dequantised once, here, and take eight times the memory. */
export function lowerQuantised(graph: Graph, provider: Provider, keepsFloats = false): Graph {
  const goingBack = new Set(
    graph.nodes.flatMap(({ op, inputs }) => (op === TRANSPOSED_N_BITS ? [inputs[1]] : [])),
  );
  const isLowered = (node: Node): boolean => {
    if (node.op !== 'MatMulNBits') return node.op === TRANSPOSED_N_BITS;
    if (provider === 'webgpu') return false;
    const hasFastKernel = provider === 'native' && intAttribute(node, 'bits', 4) === 4;
    // A stage of the backward pass may use a matrix in both directions, and then holds it only once.
    return keepsFloats || !hasFastKernel || goingBack.has(node.inputs[1]);
  };
  if (!graph.nodes.some(isLowered)) return graph;

  const lowering = keepsFloats ? onLoad : provider === 'webgpu' ? onDevice : inPlanes;
  const builder = new GraphBuilder('lowered', { ...graph, nodes: [] });
  const known = new Map<string, Product>();
  for (const node of graph.nodes) {
    if (!isLowered(node)) {
      builder.push(node);
      continue;
    }
    const [left, values, , , , bias] = node.inputs;
    const times = known.get(values) ?? lowering(builder, quantisedMatrix(graph, node), left);
    known.set(values, times);
    const product = times(left, node.op === TRANSPOSED_N_BITS);
    const result = bias ? builder.add(product, bias) : product;
    builder.push({ op: 'Identity', inputs: [result], outputs: node.outputs });
  }
  return subgraph(builder.graph, graph.outputs);
}
