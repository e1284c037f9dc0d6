import { expect, test } from 'vitest';
import { blockFromStart } from '../../src/model/decoder-inputs.ts';
import { historyFeeds } from '../../src/model/history.ts';
import { withPaddingFirst } from '../../src/model/left-padding.ts';
import { earlierTokens, LAST_TOKENS } from '../../src/onnx/passes/convolution.ts';

const onRight = blockFromStart([[5], [6, 7, 8]]);

test.each([
  ['right', onRight],
  ['left', withPaddingFirst(onRight, []).block],
])('a short row goes on from its own state, with padding on the %s', (_, block) => {
  const history = ['a', 'b', 'c', 'd', ...block.tokens];
  const read = (name) => Array.from(historyFeeds(block, 2)[name].data, (at) => history[at]);
  expect(read(LAST_TOKENS)).toEqual(['b', 5, 7, 8]);
  expect(read(earlierTokens(2)).filter((_, slot) => block.tokens[slot])).toEqual([
    'a',
    'c',
    'd',
    6,
  ]);
});
