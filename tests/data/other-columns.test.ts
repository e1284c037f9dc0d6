import { expect, test } from 'vitest';
import { readFiles } from '../../src/data/read.ts';
import { fixture, jsonLines, read, readFile } from './files.ts';

const columnsOf = ({ questions }) => questions.map(({ columns }) => columns);
const withColumns = true;

test('a row keeps the columns that made no part of its question, as the file has them', () => {
  const row = { question: '1 + 1?', meta: { gold: 2, level: 3 }, note: null, tags: ['a'] };
  const options = { withColumns, mapping: { answer: 'meta.gold' } };
  const { question, ...others } = row;
  expect(read(jsonLines([row]), options).questions).toMatchObject([{ prompt: question }]);
  expect(columnsOf(read(jsonLines([row]), options))).toEqual([others]);
  expect(columnsOf(read('question,answer,level\n1 + 1?,2,3', { withColumns }))).toEqual([
    { level: '3' },
  ]);
  expect(columnsOf(read('question,answer\n1 + 1?,2', { withColumns }))).toEqual([undefined]);
});

test('a column named __proto__ is one like any other', () => {
  const text = '{"question": "1 + 1?", "answer": 2, "__proto__": {"far": 1e999}}';
  expect(JSON.stringify(columnsOf(read(text, { withColumns })))).toBe(
    '[{"__proto__":{"far":"Infinity"}}]',
  );
});

test('a file of answers adds its columns', async () => {
  const source = (name, row) => ({ name, files: [Buffer.from(jsonLines([row]))] });
  const data = await readFiles(
    source('questions', { id: 1, question: '1 + 1?', meta: { a: 1 } }),
    { withColumns },
    source('answers', { id: 1, answer: 2, unit: 'm' }),
  );
  expect(columnsOf(data)).toEqual([{ id: 1, meta: { a: 1 }, unit: 'm' }]);
});

test('Parquet’s long integers and dates become JSON', async () => {
  const options = { withColumns, mapping: { answer: 'single' } };
  expect(columnsOf(await readFile(fixture('types.parquet'), options))).toMatchObject([
    { long: '9007199254740993', day: '1969-07-20', missing: null },
  ]);
});
