import { expect, test } from 'vitest';
import { readTokenizer } from '../../src/model/tokenizer.ts';
import { bundledFiles } from '../support/models.ts';

test('a text keeps its ids, whatever callers did with them and whatever came between', async () => {
  const tokenizer = await readTokenizer(bundledFiles, []);
  for (let number = 0; number < 100; number++) {
    const text = `Sort ${number % 40} 3 1`;
    tokenizer.encode(text).reverse();
    expect(tokenizer.decode(tokenizer.encode(text))).toBe(text);
  }
});
