// A teacher reads its student's token ids, so the two models must mean the same by them.
import { z } from 'zod';
import { InputError } from '../common/errors.ts';

/** What of tokenizer.json turns a text into ids. Merges are written as pairs or as "left right". */
const definitionSchema = z.object({
  added_tokens: z.array(z.object({ id: z.number(), content: z.string() })).nullish(),
  normalizer: z.unknown().optional(),
  pre_tokenizer: z.unknown().optional(),
  model: z.object({
    // Unigram lists its tokens, each with a score.
    vocab: z.union([z.record(z.string(), z.number()), z.array(z.tuple([z.string(), z.number()]))]),
    merges: z.array(z.union([z.string(), z.array(z.string())])).nullish(),
  }),
});

type Definition = z.infer<typeof definitionSchema>;

export interface NamedTokenizer {
  /** The model's. */
  name: string;
  /** Its tokenizer.json. */
  definition: unknown;
}

function parsed({ name, definition }: NamedTokenizer): Definition {
  const { data, error } = definitionSchema.safeParse(definition);
  if (data) return data;
  throw new InputError(
    `tokenizer.json of ${name} has no valid ${error.issues[0].path.join('.')}. Copy it again from the original model.`,
  );
}

function tokensOf({ model: { vocab }, added_tokens: added }: Definition): Map<number, string> {
  return new Map([
    ...(Array.isArray(vocab)
      ? vocab.map(([token], id) => [id, token] as const)
      : Object.entries(vocab).map(([token, id]) => [id, token] as const)),
    ...(added ?? []).map(({ id, content }) => [id, content] as const),
  ]);
}

const mergesOf = ({ model }: Definition): Map<number, string> =>
  new Map(model.merges?.map((merge, rank) => [rank, [merge].flat().join(' ')]));

/** Alike however it was saved: in any order of keys, as a sequence of one, with any offsets. */
function stepsOf(part: unknown): string[] {
  if (!part) return [];
  const { normalizers, pretokenizers } = part as Record<string, unknown>;
  const sequence = normalizers ?? pretokenizers;
  if (Array.isArray(sequence)) return sequence.flatMap(stepsOf);
  const entries = Object.entries(part).filter(([key]) => key !== 'trim_offsets');
  return [JSON.stringify(Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1))))];
}

const sides = ([teacher, student]: string[]): string =>
  `${teacher} in the teacher’s and ${student} in the student’s`;

/** Of the teacher's list and the student's. */
function listDifference(lists: Map<number, string>[], items: string, place: string): string {
  const [teacher, student] = lists;
  const [first] = lists
    .flatMap((list) => [...list.keys()].filter((at) => teacher.get(at) !== student.get(at)))
    .sort((a, b) => a - b);
  if (first === undefined) return '';
  const sizes = lists.map(({ size }) => size.toLocaleString('en'));
  const counts = sizes[0] === sizes[1] ? '' : `the ${items} number ${sides(sizes)}, and `;
  const found = lists.map((list) => JSON.stringify(list.get(first)) ?? 'missing');
  return `${counts}${place} ${first} is ${sides(found)}`;
}

function stepDifference(parts: unknown[], name: string): string {
  const steps = parts.map((part) => stepsOf(part).join(' then ') || 'none');
  return steps[0] === steps[1] ? '' : `the ${name} is ${sides(steps)}`;
}

/** Throws an InputError that names the first difference. A chat template is no part of this. */
export function checkSameTokenizer(student: NamedTokenizer, teacher: NamedTokenizer): void {
  const both = [teacher, student].map(parsed);
  const each = (key: keyof Definition): unknown[] => both.map((definition) => definition[key]);
  const difference =
    listDifference(both.map(tokensOf), 'tokens', 'id') ||
    listDifference(both.map(mergesOf), 'merges', 'merge') ||
    stepDifference(each('normalizer'), 'normaliser') ||
    stepDifference(each('pre_tokenizer'), 'pre-tokenizer');
  if (!difference) return;
  throw new InputError(
    `${teacher.name} cannot teach ${student.name}, because their tokenizers differ: ${difference}. Choose a teacher of the student’s family.`,
  );
}
