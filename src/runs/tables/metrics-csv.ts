// Runs as one long table: a row for each step of each run.
import Papa from 'papaparse';
import { LATER_KEYS, SETTING_KEYS } from '../../settings/config.ts';
import { beforeLaterForks, olderFields } from '../older-fields.ts';
import { METRIC_KEYS, type RunRecord } from '../record.ts';

/** What a spreadsheet takes for a formula. Papa Parse's own pattern misses text of several lines. */
const FORMULA = /^(\s*[=+\-@]|[\t\r])/;

/** These come after all other columns, so that a script that counts columns finds those in place. */
const APPENDED = ['teacherMoved', 'alphaLimit', ...LATER_KEYS.map((key) => `config.${key}`)];

/** Text that looks like a formula gets an apostrophe before it. */
export function toCsv(records: RunRecord[]): string {
  const all = ['run', 'modelName', ...METRIC_KEYS, ...SETTING_KEYS.map((key) => `config.${key}`)];
  const fields = [...all.filter((field) => !APPENDED.includes(field)), ...APPENDED];
  const data = records.flatMap((record) => {
    const { id, model, metrics } = record;
    const older = olderFields(record);
    return metrics.map((step) => {
      const config = beforeLaterForks(older, step.step);
      const settings = Object.fromEntries(
        SETTING_KEYS.map((key) => [`config.${key}`, config[key]]),
      );
      const row: Record<string, unknown> = { ...step, ...settings, run: id, modelName: model.name };
      return fields.map((field) => row[field]);
    });
  });
  // The byte-order mark tells Excel that this is UTF-8.
  return `\uFEFF${Papa.unparse({ fields, data }, { escapeFormulae: FORMULA })}\r\n`;
}
