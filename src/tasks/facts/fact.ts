// A fact, as users type it and as the seed invents it.
import { InputError } from '../../common/errors.ts';
import { deriveSeed, Random } from '../../common/random.ts';

export interface Fact {
  /** As it stands within a sentence, such as "the capital of Zorvia". */
  subject: string;
  verb: string;
  /** The first is the one that the teacher is shown. */
  answers: string[];
}

const INVENTED_FACTS = 8;

const ONSETS = 'Br Dr Fl Gr J Kr M N Pl Qu Sk Th Tr V Y Z'.split(' ');
const MIDDLES = 'al and av eld emb esk ilm ind olv orv osh ulk umb urn'.split(' ');
const ENDINGS = 'ia ora istan avia onia esia'.split(' ');
/** Ordinary names, which a small model can spell. Only their pairing with a country is new. */
const CAPITALS = `Ashford Belmont Brighton Camden Clayton Dover Easton Fairview Franklin Glendale
  Hampton Irving Jasper Kingston Lakewood Madison Milton Newport Oakland Preston Quincy Raleigh Salem
  Trenton Vernon Warwick Weston Windsor`.split(/\s+/);

/** The capitals of countries that do not exist. No two of either are alike. */
export function inventFacts(seed: number): Fact[] {
  const random = new Random(deriveSeed(seed, 'facts'));
  const [onsets, middles, capitals] = [ONSETS, MIDDLES, CAPITALS].map((parts) =>
    random.shuffled(parts),
  );
  return capitals.slice(0, INVENTED_FACTS).map((capital, index) => ({
    subject: `the capital of ${onsets[index]}${middles[index]}${random.pick(ENDINGS)}`,
    verb: 'is',
    answers: [capital],
  }));
}

/** Names of nothing, which sound like countries. */
export function inventNames(seed: number): string[] {
  const random = new Random(deriveSeed(seed, 'names'));
  return random
    .shuffled(MIDDLES)
    .map((middle) => random.pick(ONSETS) + middle + random.pick(ENDINGS));
}

export function statement({ subject, verb, answers }: Fact): string {
  return `${subject[0].toUpperCase()}${subject.slice(1)} ${verb} ${answers[0]}.`;
}

const EXAMPLE = '“The capital of Zorvia is Belmont.”';
const VERB = / (is|are|was|were) /g;
/** A first word that is no name, and so loses its capital within a sentence. */
const DETERMINER = /^(?:The|A|An|My|Our|Your|His|Her|Its|Their|This|That|These|Those) /;

/** An answer that says where, when or by whom, as in "Bob was born in 1990". */
const CIRCUMSTANCE =
  /^(?:(?:[a-z]+ed|born|made|built|written|kept|held) )?(?:in|at|on|by|from|near) /;

function readFact(line: string, number: number): Fact {
  const refuse = (fault: string): never => {
    throw new InputError(`Line ${number} of the facts, ${JSON.stringify(line)}, ${fault}`);
  };
  const verbs = [...line.matchAll(VERB)];
  const equals = line.indexOf(' = ');
  if (equals < 0 && verbs.length === 0) refuse(`has no “is”. Write it like ${EXAMPLE}`);
  if (equals < 0 && verbs.length > 1) {
    refuse('can be split in several places. Put “ = ” in place of the verb before the answer.');
  }
  const { index, 0: link, 1: verb } = equals < 0 ? verbs[0] : { index: equals, 0: ' = ', 1: 'is' };
  const answers = line
    .slice(index + link.length)
    .replace(/[.!]$/, '')
    .split('|')
    .map((answer) => answer.trim());
  if (answers.some((answer) => !/[\p{L}\p{N}]/u.test(answer))) refuse('has an empty answer.');
  const subject = line.slice(0, index).replace(DETERMINER, (word) => word.toLowerCase());
  const name = /^(?:called|named) (.+)/.exec(answers[0])?.[1];
  if (name) return { subject: `the name of ${subject}`, verb, answers: answers.with(0, name) };
  if (equals < 0 && CIRCUMSTANCE.test(answers[0])) {
    refuse(
      `would be asked as “What ${verb} ${subject}?”. Name what is asked for, as in “Bob’s year of birth is 1990.”`,
    );
  }
  return { subject, verb, answers };
}

/** One fact a line; `|` separates answers that are equally right. Throws at a line that is none. */
export function readFacts(text: string): Fact[] {
  const lines = new Map<string, number>();
  return text.split(/\r\n?|\n/).flatMap((typed, index) => {
    const line = typed
      .replace(/\s+/g, ' ')
      .trim()
      .replace(/^(?:[-*•]|\d+[.)]) /, '');
    if (!line) return [];
    const fact = readFact(line, index + 1);
    const earlier = lines.get(fact.subject.toLowerCase());
    if (earlier) {
      throw new InputError(
        `Lines ${earlier} and ${index + 1} of the facts are both about ${fact.subject}. Keep one, and put | between answers that are both right.`,
      );
    }
    lines.set(fact.subject.toLowerCase(), index + 1);
    return [fact];
  });
}

/** The user's facts if there are any, and otherwise the seed's. */
export function factsOf({ facts, seed }: { facts: string; seed: number }): Fact[] {
  return facts.trim() ? readFacts(facts) : inventFacts(seed);
}
