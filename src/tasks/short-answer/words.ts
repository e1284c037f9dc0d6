// A response as sentences of words, so that answers are compared whatever their case and accents.

export interface Word {
  /** In lower case and without accents; or one of the marks `,` `/` and `;`, which part words. */
  text: string;
  isCapitalised: boolean;
}

export interface Sentence {
  words: Word[];
  isQuestion: boolean;
  /** Whether it is an item of a list. */
  isListed: boolean;
}

export const wordSet = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

const ARTICLES = wordSet('a an the');
const NUMBERS = 'zero one two three four five six seven eight nine ten eleven twelve'.split(' ');

/** Scripts without spaces are read a character at a time. `C++` and `C#` are not `C`. */
const TOKEN =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|(?<![\p{L}\d])[-−]\d+(?:[.,]\d+)*|\d+(?:[.,]\d+)+|\b[A-F][-+](?![\p{L}\d+])|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{N}\p{M}])+(?:\+\+|#)?|[,/;:()—]/gu;

/** A full stop ends a sentence, unless it follows an initial or a short title. */
const SENTENCE_END = /(?<=[!?。！？]|(?<!\b(?:\p{Lu}|St|Mt|Mrs?|Ms|Dr|vs))\.)[*_"”’)]{0,4}\s+/u;
const LIST_MARK = /^\s*(?:[-*•]|\d{1,3}[.)]|[a-dA-D]\))\s+/;

function plain(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/\\[a-z]+/g, ' ')
    .replace(/n['’]t\b|(?<=\bcan)not\b/gi, ' not')
    .replace(/(?<=\b(?:it|that|what))['’]s\b/gi, ' is')
    .replace(/['’]s\b/g, '')
    .replace(/(?<=\b\p{Lu})\.(?: (?=\p{Lu}\.)|(?=\p{Lu}\b))/gu, '')
    .replace(/(?<=\d)(?:st|nd|rd|th)\b/g, '')
    .replaceAll('&', ' and ');
}

export function wordsOf(text: string): Word[] {
  return (plain(text).match(TOKEN) ?? []).map((token) => {
    const lower = token
      .toLowerCase()
      .replace(/,(?=\d{3})/g, '')
      .replace('−', '-');
    const number = NUMBERS.indexOf(lower);
    const spelling = number >= 0 ? String(number) : lower.replace(/^[:()—]$/, ';');
    return { text: spelling, isCapitalised: /^\p{Lu}/u.test(token) };
  });
}

export const isMark = ({ text }: Word): boolean => /^[,/;]$/.test(text);

export const wordsWithoutMarks = (text: string): string[] =>
  wordsOf(text).flatMap((word) => (isMark(word) ? [] : word.text));

/** The words that an answer must be given in: without marks, or an article that opens it. */
export function phraseOf(answer: string): string[] {
  const words = wordsWithoutMarks(answer);
  return words.slice(words.length > 1 && ARTICLES.has(words[0]) ? 1 : 0);
}

/** Whether `text` has the words of `phrase` in a row. */
export function mentions(text: string, phrase: string): boolean {
  const words = wordsWithoutMarks(text);
  const wanted = phraseOf(phrase).join(' ');
  return wanted !== '' && ` ${words.join(' ')} `.includes(` ${wanted} `);
}

export function sentencesOf(text: string): Sentence[] {
  return text.split('\n').flatMap((line) =>
    line
      .replace(LIST_MARK, '')
      .split(SENTENCE_END)
      .map((sentence, index) => ({
        words: wordsOf(sentence),
        isQuestion: /[?？]$/.test(sentence.trimEnd()),
        isListed: index === 0 && LIST_MARK.test(line),
      }))
      .filter(({ words }) => words.length > 0),
  );
}

/** The word that stands for an accepted answer, once `withAnswersMarked` has found it. */
export const ANSWER = '\u0000answer';

/** As answers, these are names, and count only with their capital. */
const ALSO_PLAIN_WORDS = wordSet('a may will us it who');

function endOfPhrase(words: Word[], start: number, phrase: string[]): number | undefined {
  if (
    phrase.length === 1 &&
    ALSO_PLAIN_WORDS.has(phrase[0]) &&
    !words[start].isCapitalised &&
    words.length > 1
  )
    return undefined;
  let at = start;
  for (const [index, text] of phrase.entries()) {
    if (index > 0 && words[at] && isMark(words[at])) at++;
    if (words[at++]?.text !== text) return undefined;
  }
  return at;
}

/** Each mention of one of `phrases` becomes the one word `ANSWER`; the longest is tried first. */
export function withAnswersMarked(words: Word[], phrases: string[][]): Word[] {
  const longestFirst = phrases
    .filter(({ length }) => length > 0)
    .sort((a, b) => b.length - a.length);
  const marked: Word[] = [];
  for (let at = 0; at < words.length;) {
    const end = longestFirst.map((phrase) => endOfPhrase(words, at, phrase)).find(Boolean);
    marked.push(end ? { text: ANSWER, isCapitalised: words[at].isCapitalised } : words[at]);
    at = end ?? at + 1;
  }
  return marked;
}
