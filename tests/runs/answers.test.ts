import { expect, test } from 'vitest';
import { keepAnswers, MOST_CHARACTERS, MOST_QUESTIONS, tally } from '../../src/runs/answers.ts';
import { branchFrom } from '../../src/runs/branch.ts';
import { readRunFile, writeRunFile } from '../../src/runs/run-file.ts';
import { notJudged, right, wrong } from '../../src/tasks/verdict.ts';
import { encodeCheckpoint } from '../../src/train/checkpoint.ts';
import { pairAnswers } from '../../src/ui/screens/train/answers/rows.ts';
import { recordOf } from './records.ts';

/** A response is right if it ends in "yes", and not judged if it is "?". */
function asked(prompt, texts, set = undefined) {
  const verdictOn = (text) =>
    text === '?'
      ? notJudged(null, 'no answer')
      : text.endsWith('yes')
        ? right('yes')
        : wrong(text, 'Say yes.');
  const responses = texts.map((text) => ({ text, verdict: verdictOn(text) }));
  return { set, prompt, answer: 'yes', responses };
}

test('equal responses are counted together, and the first has the question’s verdict', () => {
  const answer = tally(asked('Q', ['no', 'no', 'a yes', 'b yes', 'c yes', '?']));
  expect(answer).toMatchObject({ samples: 6, judged: 5, right: 3 });
  expect(
    answer.responses.map(({ text, count, verdict }) => [text, count, verdict?.correct]),
  ).toEqual([
    ['a yes', 1, true],
    ['no', 2, false],
    ['b yes', 1, true],
    ['c yes', 1, true],
    ['?', 1, undefined],
  ]);
});

test('a huge evaluation is kept within its budget, with its small sets and its counts whole', () => {
  const texts = [...'abc'].map((start) => `${start}${'😀'.repeat(500)} yes`);
  const many = Array.from({ length: MOST_QUESTIONS + 5 }, (_, n) => asked(`Q${n}`, texts));
  const [{ asked: all, questions }] = keepAnswers([], 0, [...many, asked('K', ['no'], 'kept')]);
  expect([all, questions.length]).toEqual([MOST_QUESTIONS + 6, MOST_QUESTIONS]);
  expect(JSON.stringify(questions).length).toBeLessThan(MOST_CHARACTERS);
  expect(questions.at(-1).set).toBe('kept');
  expect(questions[0]).toMatchObject({ samples: 3, right: 3 });
  expect(questions[0].responses[0].text).toMatch(/^a😀+ … 😀+ yes$/u);
});

test('a run keeps step 0 and its latest, in its file too, and a branch those before its fork', async () => {
  const keep = (steps) =>
    steps.reduce((kept, step) => keepAnswers(kept, step, [asked('Q', [`${step}`])]), undefined);
  const stepsIn = (answers) => answers.map(({ step }) => step);
  expect(
    [
      [0, 0],
      [0, 1, 2],
      [1, 2],
    ]
      .map(keep)
      .map(stepsIn),
  ).toEqual([[0], [0, 2], [2]]);
  const vectors = Array.from({ length: 4 }, () => Float32Array.of(1));
  const at = (step) => encodeCheckpoint({ step, updates: step, modelFingerprint: 'a', vectors });
  const earlier = [{ step: 1, checkpoint: at(1) }];
  const run = { record: recordOf(), checkpoint: at(3), earlier, answers: keep([0, 2]) };
  expect(await readRunFile(await writeRunFile(run), 'it')).toEqual(run);
  const branched = [0, 1, 3].map((step) => stepsIn(branchFrom(run, step, {}, 'it').answers));
  expect(branched).toEqual([[], [0], [0, 2]]);
  const wrongly = await writeRunFile({ ...run, answers: [{ step: 0, asked: 1, questions: [{}] }] });
  await expect(readRunFile(wrongly, 'it')).rejects.toThrow('its answers are wrong at 0.questions');
});

test('questions are paired whatever their order, and change only where both were judged', () => {
  const first = keepAnswers([], 0, [
    ...['a', 'b'].map((prompt) => asked(prompt, ['yes', 'no'])),
    ...['c', 'd', 'e'].map((prompt) => asked(prompt, ['yes'])),
  ]);
  const now = { e: '?', d: 'yes', c: 'no', b: 'no', a: 'yes', f: 'yes' };
  const [before, latest] = keepAnswers(
    first,
    5,
    Object.entries(now).map(([prompt, text]) => asked(prompt, [text])),
  );
  expect(pairAnswers(latest, before).map(({ change }) => change)).toEqual([
    undefined,
    'right',
    'lost',
    'wrong',
    'gained',
    undefined,
  ]);
});
