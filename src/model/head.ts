// The functions of the vocabulary's matrices, loaded: the embedding, the head and its transpose.
import type { Floats } from '../backend/backend.ts';
import { InputError } from '../common/errors.ts';
import {
  CAPPED_HIDDEN,
  chunkRows,
  type Range,
  VOCABULARY_FUNCTIONS,
} from '../onnx/passes/vocabulary.ts';
import type { Feeds, Session } from './runtime/session.ts';

const { embed, logits, transpose } = VOCABULARY_FUNCTIONS;

export class Head {
  constructor(
    private readonly sessions: Session[],
    private readonly embeddingChunks: Range[],
    private readonly width: number,
    private readonly vocabulary: number,
  ) {}

  /** [tokens, the embedding's width] */
  embed(tokens: readonly number[]): Promise<Floats> {
    return this.run(embed.output, this.lookUp(tokens));
  }

  /** [rows, width] to [rows, vocabulary] */
  logits(hidden: Floats): Promise<Floats> {
    const dims = [hidden.length / this.width, this.width];
    return this.run(logits.output, { [logits.input]: { data: hidden, dims } });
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

  /** The tokens are sorted into chunks here, which spares a GPU looking each up in every chunk. */
  private lookUp(tokens: readonly number[]): Feeds {
    const order = new Int32Array(tokens.length);
    const feeds: Feeds = { [embed.input]: { data: order, dims: [order.length] } };
    let [placed, found] = [0, 0];
    this.embeddingChunks.forEach(([start, end], chunk) => {
      const rows: number[] = [];
      tokens.forEach((token, index) => {
        if (token < start || token >= end) return;
        order[index] = placed + rows.push(token - start) - 1;
      });
      found += rows.length;
      // WebGPU's Concat fails when some of its inputs are empty, though not when all are.
      if (rows.length === 0 && tokens.length > 0) rows.push(0);
      placed += rows.length;
      feeds[chunkRows(chunk)] = { data: Int32Array.from(rows), dims: [rows.length] };
    });
    if (found === tokens.length) return feeds;
    const size = this.embeddingChunks.at(-1)?.[1] ?? 0;
    throw new InputError(
      `The model has no token ${tokens.find((token) => !(token >= 0 && token < size))}: its embedding has ${size} rows. Check that the tokenizer belongs to the model.`,
    );
  }

  private async run(output: string, given: Feeds): Promise<Floats> {
    const session = this.sessions.find(({ outputs }) => outputs.includes(output));
    if (!session) throw new Error('The model has been released.');
    const feeds: Feeds = {
      ...this.lookUp([]),
      [logits.input]: { data: new Float32Array(), dims: [0, this.width] },
      [transpose.input]: { data: new Float32Array(), dims: [0, this.vocabulary] },
      [CAPPED_HIDDEN]: { data: new Float32Array(), dims: [0, this.width] },
      ...given,
    };
    return (await session.run(feeds, [output]))[output].data;
  }
}
