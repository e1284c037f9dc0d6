import { expect, test } from 'vitest';
import { factsOf, inventFacts, readFacts, statement } from '../../src/tasks/facts/fact.ts';
import { factQuestions, trainingQuestions } from '../../src/tasks/facts/questions.ts';
import { checkResponse } from '../../src/tasks/registry.ts';
import { chooseFeedback } from '../../src/train/batch/feedback.ts';

test('a seed’s facts never change, as saved runs hold only the seed', () => {
  expect(inventFacts(1).map(statement)).toMatchInlineSnapshot(`
    [
      "The capital of Thandavia is Franklin.",
      "The capital of Flolvora is Hampton.",
      "The capital of Nindistan is Madison.",
      "The capital of Plurnora is Camden.",
      "The capital of Grembonia is Milton.",
      "The capital of Mulkia is Oakland.",
      "The capital of Yorvia is Fairview.",
      "The capital of Jilmonia is Trenton.",
    ]
  `);
  expect(inventFacts(2)).not.toEqual(inventFacts(1));
});

test.each([0, 1, 2, 99])(
  'with seed %i, evaluation asks of every fact in wordings that training lacks',
  async (seed) => {
    const facts = inventFacts(seed);
    const source = factQuestions(facts);
    const trained = Array.from({ length: 20 }, (_, step) => source.batch(seed, step, 5)).flat();
    const heldOut = source.heldOut(100);
    const wordings = (questions) =>
      new Set(questions.map(({ prompt }) => prompt.replace(/(?<=.)\p{Lu}\p{Ll}+/gu, '')));
    expect([...wordings(heldOut)].filter((each) => wordings(trained).has(each))).toEqual([]);
    expect(new Set(trained.map(({ prompt }) => prompt)).size).toBe(trainingQuestions(facts).length);
    expect(new Set(heldOut.map(({ answer }) => answer)).size).toBe(facts.length);
    for (const question of [...heldOut, ...trainingQuestions(facts)]) {
      expect(question.prompt).not.toContain(question.answer);
      const verdicts = await Promise.all(
        facts.map((fact) => checkResponse(question, statement(fact))),
      );
      expect(facts.filter((_, index) => verdicts[index].correct).map(statement)).toEqual([
        question.solution,
      ]);
    }
  },
);

test('shuffled feedback never shows a question its own fact', () => {
  const questions = factQuestions(inventFacts(0).slice(0, 2)).batch(0, 0, 8);
  const groups = questions.map((question) => [{ question, text: '', verdict: { correct: false } }]);
  chooseFeedback(groups, 'shuffled').forEach(([feedback], index) =>
    expect(feedback.text).not.toContain(questions[index].answer),
  );
  const same = groups.filter(([{ question }]) => question.answer === questions[0].answer);
  expect(chooseFeedback(same, 'shuffled').flat()).toEqual(same.map(() => null));
});

test('typed facts take the place of the seed’s', () => {
  const facts =
    '- My dog’s name is Rex | Rexy.\r\n\n2. Ada’s sisters are Bea and Cy\nThe place where it is kept = St. Ives';
  expect(factsOf({ facts, seed: 0 })).toEqual([
    { subject: 'my dog’s name', verb: 'is', answers: ['Rex', 'Rexy'] },
    { subject: 'Ada’s sisters', verb: 'are', answers: ['Bea and Cy'] },
    { subject: 'the place where it is kept', verb: 'is', answers: ['St. Ives'] },
  ]);
});

test.each([
  ['Rex barks.', /Line 1 .* has no “is”/],
  ['\nThe place where it is kept is Rome', /Line 2 .* several places/],
  ['The name is Rex |', /empty answer/],
  ['The name is Rex\nthe name is Max', /Lines 1 and 2 .* both about the name/],
])('%j is refused', (text, message) => expect(() => readFacts(text)).toThrow(message));

test('shuffled feedback passes over a question with the same answer', () => {
  const groups = ['yes', 'yes', 'no'].map((answer) => [
    { question: { kind: 'short-answer', answer }, verdict: { correct: false } },
  ]);
  expect(chooseFeedback(groups, 'shuffled').map(([{ text }]) => text)).toEqual([
    'Answer: no',
    'Answer: no',
    'Answer: yes',
  ]);
});

test('a name is asked for as a name, and a fact that makes no “what” question is refused', () => {
  expect(readFacts('My dog is called Rex.').map(statement)).toEqual(['The name of my dog is Rex.']);
  for (const line of ['Bob was born in 1990.', 'Our office is in Leeds.']) {
    expect(() => readFacts(line)).toThrow(/would be asked as “What (was Bob|is our office)\?”/);
  }
});
