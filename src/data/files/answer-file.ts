// Answers that are kept in a file of their own, as BFCL's are.
import { InputError } from '../../common/errors.ts';
import { findColumn } from '../columns/names.ts';
import { asText, type Row } from '../row.ts';

const ID_NAMES = ['id', 'task_id', 'question_id', 'problem_id', 'qid', 'idx'];

function idOf({ place, fields }: Row, file: string): string {
  const columns = Object.keys(fields);
  const column = ID_NAMES.map((name) => findColumn(columns, name)).find(Boolean);
  if (column) return asText(fields[column]);
  throw new InputError(`${place} of the ${file} has no id to pair it by (${ID_NAMES.join(', ')}).`);
}

function joined(fields: Row['fields'], added?: Row['fields']): Row['fields'] {
  const own = Object.entries(fields).filter(([, value]) => value !== '' && value !== null);
  return { ...fields, ...added, ...Object.fromEntries(own) };
}

/** Each row with the fields that only the row of `answers` with the same id has. */
export function* withAnswers(rows: Iterable<Row>, answers: Iterable<Row>): Generator<Row> {
  const byId = new Map<string, Row>();
  for (const row of answers) {
    const id = idOf(row, 'answers');
    if (byId.has(id)) throw new InputError(`${row.place} of the answers repeats the id "${id}".`);
    byId.set(id, row);
  }
  for (const row of rows) {
    const added = byId.get(idOf(row, 'questions'));
    yield {
      place: row.place,
      fields: joined(row.fields, added?.fields),
      cells: joined(row.cells ?? row.fields, added?.cells ?? added?.fields),
    };
  }
}
