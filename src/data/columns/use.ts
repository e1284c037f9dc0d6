// Which columns went into the questions, and whether one that did not should have.
import { isRecord } from '../../tasks/json.ts';
import type { Question } from '../../tasks/task.ts';
import { asText, isMissing, quotedList, type Row } from '../row.ts';
import { type Role, simplified } from './names.ts';
import type { Parts } from './parts.ts';

export interface ColumnUse {
  used: { name: string; role: Role }[];
  ignored: string[];
  /** About ignored columns that look as if they belong to the question. */
  warnings: string[];
}

/** How many of a column's values are looked at. */
const SAMPLES = 200;

const NAMES_A_PART =
  /passage|context|body|story|article|paragraph|premise|hypothesis|background|instruction|statement|question|problem|prompt|stem$|input|hint|table|image|figure|diagram|choice|option|ending|tools|functions|history|messages|starter/;
const NAMES_AN_ANSWER = /answer|correct|gold|truth|target|label|^key$|^ans$/;
/** These are about a question, or about its answer. */
const NAMES_A_REMARK =
  /(?:id|idx|index|type|number|no|count|length|title|date|name|tokens)$|source|url|licen[cs]e|author|writer|level|difficult|categor|topic|subject|comment|note|feedback|revis|valid|canary|explan|solution|rationale|reason|cot|answer|response|output|generat|predict|complet|^format$/;
/** Six words, or a line of a script without spaces. */
const PROSE = /(?:\p{L}\S*\s+(?:\S+\s+)?){5}\S|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Thai}]{10}/u;

const squeezed = (text: string): string => text.replace(/\s+/g, '');

interface Tally {
  role?: Role;
  samples: number;
  /** Samples that the model is not shown, and those of them that are sentences. */
  unseen: number;
  prose: number;
}

/** What JSON has no number for becomes text. */
const jsonValue = (_: string, value: unknown): unknown =>
  typeof value === 'bigint' || value === Infinity || value === -Infinity ? String(value) : value;

/** The row's columns that were not read for `roles`, as JSON. Undefined if there are none. */
export function otherColumns(
  { fields, cells = fields }: Row,
  parts: Parts,
  roles: readonly Role[],
): Question['columns'] {
  const used = [...roles.flatMap((role) => parts.columns[role] ?? []), ...parts.consulted];
  const others = Object.entries(cells).filter(([name]) => !used.includes(name));
  if (others.length === 0) return undefined;
  return JSON.parse(JSON.stringify(Object.fromEntries(others), jsonValue)) as Question['columns'];
}

export class ColumnTally {
  private readonly tallies = new Map<string, Tally>();

  /** `roles` are the parts that the question was made of. */
  add({ fields }: Row, parts: Parts, roles: readonly Role[], question: Question): void {
    for (const name in fields) {
      if (!this.tallies.has(name)) this.tallies.set(name, { samples: 0, unseen: 0, prose: 0 });
    }
    const mark = (names: string[] = [], role: Role): void => {
      for (const name of names) this.tallies.get(name)!.role ??= role;
    };
    for (const role of roles) mark(parts.columns[role], role);
    for (const name of parts.consulted) mark([name], /starter/i.test(name) ? 'prompt' : 'tests');

    let known: string | undefined;
    for (const name in fields) {
      const [tally, value] = [this.tallies.get(name)!, fields[name]];
      if (tally.role || tally.samples === SAMPLES || isMissing(value)) continue;
      tally.samples++;
      // An object is judged by its fields.
      if (isRecord(value) || /^\{['"]/.test(asText(value))) continue;
      const { system, history = [], prompt, answer, solution } = question;
      const turns = history.map(({ content }) => content);
      known ??= squeezed([system, ...turns, prompt, answer, solution].join(''));
      const text = asText(value);
      if (known.includes(squeezed(text))) continue;
      if (!/^(?:true|false)$/i.test(text)) tally.unseen++;
      // What starts as the question does is a copy of it.
      const start = text.slice(0, 1000);
      if (PROSE.test(start) && !known.includes(squeezed(start).slice(0, 30))) tally.prose++;
    }
  }

  finish(): ColumnUse {
    const entries = [...this.tallies];
    const used = entries.flatMap(([name, { role }]) => (role ? [{ name, role }] : []));
    const parentOf = (name: string): string | undefined => {
      const parent = name.slice(0, Math.max(0, name.indexOf('.')));
      // pandas calls a repeated column `name.1`.
      return this.tallies.has(parent) && !/\.\d+$/.test(name) ? parent : undefined;
    };
    const opened = new Set(used.map(({ name }) => parentOf(name)));
    const unused = entries.filter(
      ([name, { role }]) =>
        !role && !opened.has(name) && !this.tallies.get(parentOf(name) ?? name)?.role,
    );
    // An object is named whole, unless some of its fields were used.
    const ignored = unused
      .map(([name]) => name)
      .filter((name) => !parentOf(name) || opened.has(parentOf(name)));
    return { used, ignored, warnings: warningsOn(unused, used) };
  }
}

function warningsOn(unused: [string, Tally][], used: ColumnUse['used']): string[] {
  const where = (test: (name: string, tally: Tally) => boolean): string[] =>
    unused
      .filter(([name, tally]) => test(simplified(name.split('.').at(-1)!), tally))
      .map(([name]) => name);
  const parts = where(
    (name, { samples, unseen, prose }) =>
      !NAMES_A_REMARK.test(name) && (NAMES_A_PART.test(name) ? unseen > 0 : prose > samples / 2),
  );
  const hasAnswers = used.some(({ role }) => role === 'answer' || role === 'tests');
  const answers = where(
    (name, { samples }) => !hasAnswers && samples > 0 && NAMES_AN_ANSWER.test(name),
  );
  const warning = (names: string[], one: string, several: string): string[] =>
    names.length === 0 ? [] : [`${quotedList(names)} ${names.length > 1 ? several : one}.`];
  return [
    ...warning(
      parts,
      'looks like part of the question, but the model is not shown it',
      'look like parts of the question, but the model is not shown them',
    ),
    ...warning(
      answers,
      'looks like the answer, but was ignored',
      'look like answers, but were ignored',
    ),
  ];
}
