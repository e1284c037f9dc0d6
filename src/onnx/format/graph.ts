// An ONNX graph as plain data. Passes return new graphs and share the constants' bytes.
import type { AttributeProto } from 'onnx-buf';
import { InputError } from '../../common/errors.ts';
import type { DataType, Tensor } from './tensor.ts';

export const MICROSOFT = 'com.microsoft';

/** What runs a graph: onnxruntime-web on the CPU or on a GPU, or onnxruntime-node on the CPU. */
export type Provider = 'wasm' | 'webgpu' | 'native';

/** A bare number is an integer. Kinds that no pass reads stay as they were in the file. */
export type Attribute =
  | number
  | number[]
  | string
  | { float: number }
  | { tensor: Tensor }
  | { graph: Graph }
  | { unread: AttributeProto };

export interface Node {
  name: string;
  op: string;
  /** Empty for the standard operators. */
  domain: string;
  /** An empty name is an optional one that is left out. Our own `If` also lists what its branches read. */
  inputs: string[];
  outputs: string[];
  attributes: Record<string, Attribute>;
}

/** A size, a symbolic size, or null when nothing is known. */
export type Dim = number | string | null;

export interface ValueType {
  type: DataType;
  dims?: Dim[];
  /** Another value whose shape it has, whatever that is. */
  sameShapeAs?: string;
}

export interface Graph {
  opsets: Record<string, number>;
  /** Each node comes after those that it reads. */
  nodes: Node[];
  constants: Map<string, Tensor>;
  inputs: string[];
  outputs: string[];
  /** Known for every input and output, and for other values where the exporter recorded it. */
  types: Map<string, ValueType>;
}

export function intAttribute(node: Node, name: string, fallback: number): number {
  const value = node.attributes[name];
  return typeof value === 'number' ? value : fallback;
}

export function floatAttribute(node: Node, name: string, fallback: number): number {
  const value = node.attributes[name];
  return typeof value === 'object' && 'float' in value ? value.float : fallback;
}

export function producersOf(nodes: readonly Node[]): Map<string, Node> {
  const producers = new Map<string, Node>();
  for (const node of nodes) {
    for (const output of node.outputs) if (output) producers.set(output, node);
  }
  return producers;
}

/** Operators that may stand between a value and its source without changing an entry. */
const PASS_THROUGH = ['Identity', 'Cast', 'Reshape'];

export function sourceOf(producers: Map<string, Node>, value: string): string {
  const node = producers.get(value);
  return node && PASS_THROUGH.includes(node.op) ? sourceOf(producers, node.inputs[0]) : value;
}

export const USE_INSTEAD =
  'Use a float32, float16, q4 or q4f16 export of a Qwen3, Qwen2, Llama, Gemma 3, Granite, LFM2 or GPT-2 model.';

/** The refusal of a graph, naming the node at fault and what to use instead. */
export function untrainable(node: Node, reason: string, advice = USE_INSTEAD): InputError {
  const name = node.name || node.outputs[0];
  return new InputError(`Cannot train this model: ${node.op} node "${name}" ${reason}. ${advice}`);
}

/**
 * The part of `graph` that computes `outputs`. The search stops at the graph's inputs and at
 * values for which `isGiven` holds; those that it reaches become the result's inputs.
 */
export function subgraph(
  graph: Graph,
  outputs: readonly string[],
  isGiven: (value: string) => boolean = () => false,
): Graph {
  const producers = producersOf(graph.nodes);
  const needed = new Set<Node>();
  const constants = new Map<string, Tensor>();
  const given: string[] = [];
  const reached = new Set(outputs);
  // Iterating a set also visits what is added meanwhile.
  for (const value of reached) {
    const constant = graph.constants.get(value);
    const producer = producers.get(value);
    if (constant) constants.set(value, constant);
    else if (!producer || isGiven(value)) given.push(value);
    else {
      needed.add(producer);
      for (const input of producer.inputs) if (input) reached.add(input);
    }
  }
  const nodes = graph.nodes.filter((node) => needed.has(node));
  // A node that is needed for one output yields its others too, so they cannot also be fed.
  const produced = producersOf(nodes);
  const inputs = given.filter((value) => !produced.has(value));
  return { ...graph, nodes, constants, inputs, outputs: [...outputs] };
}
