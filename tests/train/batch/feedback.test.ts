import { expect, test } from 'vitest';
import { mean } from '../../../src/common/lists.ts';
import { chooseFeedback } from '../../../src/train/batch/feedback.ts';

/** A response is right when it has "right" in it. */
const group = (question, ...texts) =>
  texts.map((text) => ({
    question: { kind: 'sort', answer: '7', ...question },
    text,
    verdict: {
      correct: text.includes('right'),
      feedback: text.includes('right') ? '' : `on ${text}`,
    },
  }));

const groups = [
  group({ solution: 'worked' }, 'wrong', '<think>hm</think>\nright 1', 'right 2'),
  group({ answer: '8' }, 'wrong 3', 'right 4', 'wrong 5'),
  group({ answer: '' }, 'wrong 6', 'wrong 7', 'wrong 8'),
];

test.each([
  [
    'sibling',
    [
      ['right 1', 'right 2', 'right 1'],
      ['right 4', null, 'right 4'],
      [null, null, null],
    ],
  ],
  ['solution', ['worked', 'Answer: 8', null].map((text) => [text, text, text])],
  [
    'environment',
    [
      ['right 1', 'right 2', 'right 1'],
      ['right 4', null, 'right 4'],
      ['on wrong 6', 'on wrong 7', 'on wrong 8'],
    ],
  ],
  [
    'shuffled',
    [
      ['right 4', null, 'right 4'],
      [null, null, null],
      ['right 1', 'right 2', 'right 1'],
    ],
  ],
])('%s', (mode, expected) => {
  const texts = chooseFeedback(groups, mode).map((row) => row.map((each) => each?.text ?? null));
  expect(texts).toEqual(expected);
});

const ALWAYS = { chance: 1, seed: 0 };

test.each([
  ['the same row', { prompt: 'Q', answer: '' }, { prompt: 'q ', answer: '' }],
  ['the same answer', { prompt: 'A', answer: 'Paris' }, { prompt: 'B', answer: 'paris' }],
  ['the same number', { prompt: 'A', answer: '025' }, { prompt: 'B', answer: '25.0' }],
  ['the same fraction', { answer: '0.5' }, { answer: '\\frac{1}{2}' }],
  ['an accepted answer', { answer: 'Rex' }, { answer: 'Rexy', accepted: ['Rex'] }],
  ['the same solution', { answer: '', solution: 's' }, { answer: '', solution: 's' }],
  ['the same tests', ...Array(2).fill({ answer: '', tests: { source: 'assert f()' } })],
])('another question’s feedback is never that of one with %s', (_, first, second) => {
  const twins = [group(first, 'right a', 'right a'), group(second, 'right a', 'right a')];
  const batch = [...twins, group({ prompt: 'other', answer: '9' }, 'right b', 'right b')];
  for (const settings of [['shuffled'], ['sibling', ALWAYS]] as const) {
    const texts = chooseFeedback(batch, ...settings).map(([{ text }]) => text);
    expect(texts).toEqual(['right b', 'right b', 'right a']);
    expect(chooseFeedback(twins, ...settings).flat()).toEqual([null, null, null, null]);
  }
});

test('where rows hold no answer, the checker’s reading of right rollouts tells twins apart', () => {
  const batch = ['4', '4', '5'].map((extracted, index) =>
    Array(2).fill({
      question: { kind: 'sort', prompt: `Q${index}`, answer: '' },
      text: extracted,
      verdict: { correct: true, extracted },
    }),
  );
  expect(chooseFeedback(batch, 'shuffled').map(([{ text }]) => text)).toEqual(['5', '5', '4']);
});

test('noise strikes single rollouts at its chance, as its seed says, and keeps the mode', () => {
  const batch = ['1', '2'].map((answer) => group({ answer }, ...Array(500).fill('wrong')));
  const struck = (seed) =>
    chooseFeedback(batch, 'solution', { chance: 0.3, seed }).map((row, index) =>
      row.map(({ text }) => Number(text === `Answer: ${2 - index}`)),
    );
  // Three standard errors of 500 draws.
  for (const row of struck(1)) expect(Math.abs(mean(row) - 0.3)).toBeLessThan(0.062);
  expect(struck(1)).toEqual(struck(1));
  expect(struck(1)).not.toEqual(struck(2));
});
