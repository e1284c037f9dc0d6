// Decoding from the cache against reading the same tokens in one pass.
import { scoped } from '../../common/scope.ts';
import { KeyValueCache } from '../cache.ts';
import { blockAfter, blockFromStart } from '../decoder-inputs.ts';
import type { Network } from '../network.ts';
import { readResponses } from '../responses.ts';
import { probeAdapter, probeSequence, relativeError } from './probe.ts';

const PROMPT_LENGTHS = [28, 9, 20];
/** Each row's prompt. From four rows on, a GPU takes other kernels. */
const ROWS = [0, 0, 1, 2, 2];
export const DECODED_ROWS = ROWS.length;
/** Of a recording, the third is the first that stands in for an ordinary pass. */
const DECODED = 3;

/** The largest difference in the last hidden states, as a share of the largest. */
export function decodingError(
  network: Network,
  decoder: Pick<Network, 'trunk'> = network,
): Promise<number> {
  const { backend, width } = network;
  const { layout, values } = probeAdapter(network);
  const probe = probeSequence(network.vocabulary);
  const prompts = PROMPT_LENGTHS.map((length) => probe.prompt.slice(-length));
  const rows = ROWS.map((prompt, row) => ({
    prompt: prompts[prompt],
    response: probe.response.slice(row, row + DECODED + 1),
  }));
  const [columns] = PROMPT_LENGTHS;
  return scoped(async (own) => {
    const adapter = own(layout.bind(backend, own(backend.upload(values))));
    const cache = own(new KeyValueCache(network, columns + DECODED));
    let pass = own(
      await network.trunk({ block: blockFromStart(prompts), adapter, selected: [0], cache }),
    );
    cache.keepRows(ROWS);
    for (let written = 1; written <= DECODED; written++) {
      const soFar = rows.map((row) => ({ ...row, response: row.response.slice(0, written) }));
      const block = blockAfter(soFar, columns);
      const ids = new Float32Array(Int32Array.from(block.tokens).buffer);
      const tokensOnDevice = network.feedsBackOn && own(backend.upload(ids));
      const selected = [...rows.keys()];
      pass = own(await decoder.trunk({ block, adapter, selected, cache, tokensOnDevice }));
    }
    const whole = own(await readResponses(network, adapter, rows));
    const last = rows.map((_, row) => ({
      offset: (row * (DECODED + 1) + DECODED) * width,
      length: width,
    }));
    const expected = await backend.download(own(backend.gather(whole.hidden, last)));
    return relativeError(await backend.download(pass.hidden), expected);
  });
}
