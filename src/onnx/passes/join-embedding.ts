// Some exports keep the embedding in a file of its own, whose outputs are inputs of the decoder.
import { GraphBuilder } from '../format/builder.ts';
import type { Graph } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';

/** The input that such a decoder has in place of token ids. */
export const JOINED_AT = 'inputs_embeds';

/** One graph from token ids to logits. The decoder's names stay, since adapters are written by them. */
export function joinEmbedding(embedding: Graph, decoder: Graph): Graph {
  const supplied = embedding.outputs.filter((name) => decoder.inputs.includes(name));
  const shared = new Set(['', ...embedding.inputs, ...supplied]);
  const renamed = (name: string): string => (shared.has(name) ? name : `embedding/${name}`);
  const opsets = { ...embedding.opsets, ...decoder.opsets };
  for (const [domain, version] of Object.entries(embedding.opsets)) {
    opsets[domain] = Math.max(version, opsets[domain]);
  }
  const builder = new GraphBuilder('joined', {
    ...decoder,
    opsets,
    nodes: [],
    inputs: [...new Set([...embedding.inputs, ...decoder.inputs])].filter(
      (name) => !supplied.includes(name),
    ),
  });
  const { constants, types } = builder.graph;
  for (const [name, tensor] of embedding.constants) constants.set(renamed(name), tensor);
  for (const [name, type] of embedding.types) {
    if (!types.has(renamed(name))) types.set(renamed(name), type);
  }
  for (const node of embedding.nodes) {
    const [inputs, outputs] = [node.inputs, node.outputs].map((names) => names.map(renamed));
    const handed = outputs.filter((name) => supplied.includes(name));
    const uncast = (name: string): string => (handed.includes(name) ? `embedding/${name}` : name);
    builder.push({ ...node, name: renamed(node.name), inputs, outputs: outputs.map(uncast) });
    // The two files need not have the same precision.
    for (const name of handed) {
      const to = decoder.types.get(name)?.type ?? DataType.FLOAT;
      builder.push({ op: 'Cast', inputs: [uncast(name)], outputs: [name], attributes: { to } });
    }
  }
  return { ...builder.graph, nodes: [...builder.graph.nodes, ...decoder.nodes] };
}
