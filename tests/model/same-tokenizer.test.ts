import { expect, test } from 'vitest';
import { checkSameTokenizer } from '../../src/model/same-tokenizer.ts';

const BYTES = { type: 'ByteLevel', add_prefix_space: false, trim_offsets: true };
const MODEL = { type: 'BPE', vocab: { a: 0, b: 1, ab: 2, ba: 3 }, merges: ['a b', 'b a'] };
const STUDENT = {
  added_tokens: [{ id: 4, content: '<end>' }],
  normalizer: null,
  pre_tokenizer: BYTES,
  model: MODEL,
};

const compare = (changes: object) => () =>
  checkSameTokenizer(
    { name: 'small', definition: STUDENT },
    { name: 'large', definition: { ...STUDENT, ...changes } },
  );

test.for([
  [
    { added_tokens: [...STUDENT.added_tokens, { id: 5, content: '<think>' }] },
    'the tokens number 6 in the teacher’s and 5 in the student’s, and id 5 is "<think>" in the teacher’s and missing in the student’s',
  ],
  [{ added_tokens: [] }, 'id 4 is missing in the teacher’s and "<end>" in the student’s'],
  [
    { model: { ...MODEL, vocab: { a: 0, b: 1, ba: 2, ab: 3 } } },
    'differ: id 2 is "ba" in the teacher’s and "ab" in the student’s',
  ],
  [
    { model: { ...MODEL, merges: ['b a', 'a b'] } },
    'differ: merge 0 is "b a" in the teacher’s and "a b" in the student’s',
  ],
  [{ model: { vocab: [['b', -1]] } }, 'id 0 is "b" in the teacher’s and "a" in the student’s'],
  [
    { normalizer: { type: 'NFC' } },
    'the normaliser is {"type":"NFC"} in the teacher’s and none in the student’s',
  ],
  [
    { pre_tokenizer: { ...BYTES, add_prefix_space: true } },
    'the pre-tokenizer is {"add_prefix_space":true,',
  ],
] as const)('a difference is named: %j', ([changes, difference]) => {
  expect(compare(changes)).toThrow('large cannot teach small');
  expect(compare(changes)).toThrow(difference);
});

test('the same tokenizer passes however it was saved', () => {
  const resaved = {
    normalizer: { type: 'Sequence', normalizers: [] },
    pre_tokenizer: {
      type: 'Sequence',
      pretokenizers: [{ trim_offsets: false, add_prefix_space: false, type: 'ByteLevel' }],
    },
    post_processor: BYTES,
    model: {
      vocab: { '<end>': 4, ba: 3, ab: 2, b: 1, a: 0 },
      merges: MODEL.merges.map((merge) => merge.split(' ')),
    },
  };
  expect(compare(resaved)).not.toThrow();
});

test('a damaged definition is named', () => {
  expect(compare({ model: {} })).toThrow('tokenizer.json of large has no valid model.vocab');
});
