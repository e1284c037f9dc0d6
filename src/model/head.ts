// The functions of the vocabulary's matrices, loaded: the embedding, the head and its transpose.
import type { Backend, Floats } from '../backend/backend.ts';
import { InputError } from '../common/errors.ts';
import {
  CAPPED_HIDDEN,
  chunkRows,
  type Range,
  VOCABULARY_FUNCTIONS,
} from '../onnx/passes/vocabulary.ts';
import type { Feeds, Runnable } from './runtime/session.ts';

const { embed, logits, transpose } = VOCABULARY_FUNCTIONS;

/** The runtime keeps the GPU buffers that it has made for reuse, so larger logits go into ours. */
const MOST_POOLED_BYTES = 8 * 2 ** 20;

export class Head {
  constructor(
    private readonly sessions: Runnable[],
    private readonly embeddingChunks: Range[],
    private readonly width: number,
    private readonly vocabulary: number,
    private readonly gpu?: Backend,
  ) {}

  /** [tokens, the embedding's width]. On a GPU, the tokens may be int32 on the device. */
  embed(tokens: readonly number[] | Floats): Promise<Floats> {
    const dims = [tokens.length];
    if ('storage' in tokens) {
      return this.run(embed.output, { [embed.input]: { data: tokens, dims, type: 'int32' } });
    }
    const size = this.embeddingChunks.at(-1)?.[1] ?? 0;
    const odd = tokens.find((token) => !(token >= 0 && token < size));
    if (odd !== undefined) {
      throw new InputError(
        `The model has no token ${odd}: its embedding has ${size} rows. Check that the tokenizer belongs to the model.`,
      );
    }
    const wantsSorted = this.sessions.some(({ inputs }) => inputs.includes(chunkRows(0)));
    const plain = { [embed.input]: { data: Int32Array.from(tokens), dims } };
    return this.run(embed.output, wantsSorted ? this.sorted(tokens) : plain);
  }

  /** [rows, width] to [rows, vocabulary] */
  async logits(hidden: Floats): Promise<Floats> {
    const { gpu, width, vocabulary } = this;
    const rows = hidden.length / width;
    const feeds = { [logits.input]: { data: hidden, dims: [rows, width] } };
    if (!gpu || 4 * rows * vocabulary <= MOST_POOLED_BYTES) return this.run(logits.output, feeds);
    const data = gpu.zeros(rows * vocabulary);
    try {
      const into = { [logits.output]: { data, dims: [rows, vocabulary] } };
      await this.sessionFor(logits.output).run(feeds, [], into);
      return data;
    } catch (error) {
      data.release();
      throw error;
    }
  }

  /** [rows, vocabulary] to [rows, width]. `hidden` is asked for only if the logits are soft-capped. */
  hiddenGradient(logitGradient: Floats, hidden: () => Floats): Promise<Floats> {
    const rows = logitGradient.length / this.vocabulary;
    const isCapped = this.sessions.some(({ inputs }) => inputs.includes(CAPPED_HIDDEN));
    return this.run(transpose.output, {
      [transpose.input]: { data: logitGradient, dims: [rows, this.vocabulary] },
      ...(isCapped && { [CAPPED_HIDDEN]: { data: hidden(), dims: [rows, this.width] } }),
    });
  }

  /** The rows to look up in each chunk, and the order in which to put them. */
  private sorted(tokens: readonly number[]): Feeds {
    const order = new Int32Array(tokens.length);
    const feeds: Feeds = { [embed.input]: { data: order, dims: [order.length] } };
    let placed = 0;
    this.embeddingChunks.forEach(([start, end], chunk) => {
      const rows: number[] = [];
      tokens.forEach((token, index) => {
        if (token < start || token >= end) return;
        order[index] = placed + rows.push(token - start) - 1;
      });
      placed += rows.length;
      feeds[chunkRows(chunk)] = { data: Int32Array.from(rows), dims: [rows.length] };
    });
    return feeds;
  }

  private sessionFor(output: string): Runnable {
    const session = this.sessions.find(({ outputs }) => outputs.includes(output));
    if (!session) throw new Error('The model has been released.');
    return session;
  }

  private async run(output: string, given: Feeds): Promise<Floats> {
    const feeds: Feeds = {
      ...this.sorted([]),
      [logits.input]: { data: new Float32Array(), dims: [0, this.width] },
      [transpose.input]: { data: new Float32Array(), dims: [0, this.vocabulary] },
      [CAPPED_HIDDEN]: { data: new Float32Array(), dims: [0, this.width] },
      ...given,
    };
    return (await this.sessionFor(output).run(feeds, [output]))[output].data;
  }
}
