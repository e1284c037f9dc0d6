// Prompts near the taught ones. Only these protect what the model knew of the same kind: general
// prompts keep no real capital from a model that is taught invented ones.
//
// The initial model makes them. It reads a training question up to the name that it is about, as if a
// user were typing, and goes on with a name that it knows, and that fits there.
import type { Job } from '../../common/interrupt.ts';
import { groupBy } from '../../common/lists.ts';
import { deriveSeed, Random } from '../../common/random.ts';
import { nameOpening, type Slot, slotIn } from '../../tasks/knowledge/names.ts';
import { touchesKept } from '../../tasks/knowledge/questions.ts';
import { mentions } from '../../tasks/short-answer/words.ts';
import type { Question } from '../../tasks/task.ts';
import { type Prompt, promptFor, sampleResponses, type StepContext } from '../batch/rollouts.ts';
import type { Policy } from '../policy.ts';

/** With another name in it, a longer question is still the same problem, and should be learnt. */
const LONGEST_QUESTION = 160;
const MOST_WORDINGS = 16;
const SAMPLES = 96;
const NAME_TOKENS = 8;
const MOST_NEIGHBOURS = 48;
/** Warm, since the best-known names are those that measure what is kept. */
const SAMPLING = { temperature: 1.2, topP: 1, topK: 60 };

interface Wording extends Slot {
  /** False where the question has no name, and the model words its last part anew. */
  isNamed: boolean;
}

function wordingOf({ prompt }: Question): Wording[] {
  const slot = slotIn(prompt);
  if (slot) return [{ ...slot, isNamed: true }];
  const [, before, name, after] = /^(\S+ .*? )(\S+ \S+?|\S+?)([?.!]?)$/.exec(prompt) ?? [];
  return name ? [{ before, name, after, isNamed: false }] : [];
}

/** The chat up to the slot. A token usually begins with its space, so the model writes that too. */
function openingOf(context: StepContext, { before }: Wording): Prompt {
  const mark = '\u0001';
  const [text] = promptFor(context, { prompt: before.trimEnd() + mark }).text.split(mark);
  return { text, tokens: context.model.tokenizer.encode(text) };
}

function fillingOf({ isNamed }: Wording, written: string): string | undefined {
  // The last word may be cut short, unless something follows it.
  const whole = /^([^\n]*)(?:[?.!,\n]| (?=\S*$))/.exec(written)?.[1] ?? '';
  return isNamed ? nameOpening(whole) : /^ ([^?.!\n]+)[?.!]/.exec(written)?.[1];
}

export async function neighboursOf(
  context: StepContext,
  training: readonly Question[],
  { policy, job }: { policy: Policy; job: Job },
): Promise<string[]> {
  const { config, model } = context;
  const seed = deriveSeed(config.seed, 'neighbours');
  const short = training.filter(
    ({ kind, prompt }) => kind === 'short-answer' && prompt.length <= LONGEST_QUESTION,
  );
  const all = new Random(seed).shuffled(short).flatMap(wordingOf);
  const wordings = groupBy(all, ({ before, after }) => `${before}\n${after}`)
    .slice(0, MOST_WORDINGS)
    .map(([first]) => first);
  if (wordings.length === 0) return [];

  const written = await sampleResponses(
    { ...context, config: { ...config, maxResponseTokens: NAME_TOKENS } },
    wordings.map(({ before }) => ({ prompt: before })),
    { policy, job, seed, sampling: SAMPLING, count: Math.ceil(SAMPLES / wordings.length) },
    wordings.map((wording) => openingOf(context, wording)),
  );
  const taught = [...new Set(all.map(({ name }) => name))];
  const made = wordings.flatMap((wording, index) =>
    written[index].flatMap((tokens) => {
      const filling = fillingOf(wording, model.tokenizer.decode(tokens));
      if (!filling || taught.some((name) => mentions(filling, name))) return [];
      return wording.before + filling + wording.after;
    }),
  );
  const distinct = [...new Set(made)].filter((prompt) => !touchesKept(prompt));
  return new Random(seed).shuffled(distinct).slice(0, MOST_NEIGHBOURS);
}
