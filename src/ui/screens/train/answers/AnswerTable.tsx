import { type ReactNode, useMemo, useState } from 'react';
import { evaluatorLabel } from '../../../../experiments/curves.ts';
import type { StepAnswers } from '../../../../runs/answers.ts';
import { Button } from '../../../controls/Button.tsx';
import { Segmented } from '../../../controls/Segmented.tsx';
import { Select } from '../../../controls/Select.tsx';
import { AnswerCell } from './AnswerCell.tsx';
import { LongText } from './Response.tsx';
import { type Change, CHANGES, pairAnswers, type Row } from './rows.ts';

const PAGE_ROWS = 8;
const ALL = 'all';

/** A set may itself be named "all". */
const setKey = (set = ''): string => `set:${set}`;

function Question({ row: { now, change }, showsSet }: { row: Row; showsSet: boolean }): ReactNode {
  return (
    <th scope="row">
      <p>
        <LongText text={now.prompt} />
      </p>
      {now.answer && (
        <p className="caption">
          Answer: <LongText text={now.answer} />
        </p>
      )}
      <p className="caption">
        {change && <span className={`change-${change}`}>{CHANGES[change]}</span>}
        {showsSet && `${change ? ' · ' : ''}${evaluatorLabel(now.set)}`}
      </p>
    </th>
  );
}

export default function AnswerTable({ answers }: { answers: StepAnswers[] }): ReactNode {
  const [first, latest] = [answers.at(-2), answers[answers.length - 1]];
  const rows = useMemo(() => pairAnswers(latest, first), [latest, first]);
  const [view, setView] = useState({ change: ALL, set: ALL, page: 0 });
  const sets = [...new Set(rows.map(({ now }) => now.set))];
  const inSet = rows.filter(({ now }) => view.set === ALL || view.set === setKey(now.set));
  const having = (change: string): Row[] =>
    inSet.filter((row) => change === ALL || row.change === change);
  const changes = rows.some(({ change }) => change) ? (Object.keys(CHANGES) as Change[]) : [];
  const matching = having(view.change);
  const lastPage = Math.max(0, Math.ceil(matching.length / PAGE_ROWS) - 1);
  const page = Math.min(view.page, lastPage);
  const shown = matching.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
  const titles = {
    before: 'Before, step 0',
    now: `${latest.step === 0 ? 'Before' : 'Now'}, step ${latest.step}`,
  };
  // Not `disabled`, which would drop the keyboard's focus.
  const turn = (label: string, to: number): ReactNode => {
    const isPage = to >= 0 && to <= lastPage;
    return (
      <Button aria-disabled={!isPage} onClick={() => isPage && setView({ ...view, page: to })}>
        {label}
      </Button>
    );
  };
  return (
    <>
      <div className="answer-filters">
        {changes.length > 0 && (
          <Segmented
            label="Questions to show"
            value={view.change}
            options={[
              { value: ALL, label: `All ${inSet.length}` },
              ...changes.map((value) => ({
                value,
                label: `${CHANGES[value]} ${having(value).length}`,
              })),
            ]}
            onChange={(change) => setView({ ...view, change, page: 0 })}
          />
        )}
        {sets.length > 1 && (
          <Select
            label="Show the set"
            value={view.set}
            options={[
              { value: ALL, label: 'All sets' },
              ...sets.map((set) => ({ value: setKey(set), label: evaluatorLabel(set) })),
            ]}
            onChange={(set) => setView({ ...view, set, page: 0 })}
          />
        )}
      </div>
      {shown.length > 0 && (
        <table className="answer-table" aria-label="Answers">
          <thead>
            <tr>
              <th scope="col">Question</th>
              {first && (
                <th scope="col" className="reference">
                  {titles.before}
                </th>
              )}
              <th scope="col" className="student">
                {titles.now}
              </th>
            </tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr key={row.index}>
                <Question row={row} showsSet={sets.length > 1 && view.set === ALL} />
                {first && (
                  <td data-title={titles.before}>
                    {row.before ? <AnswerCell answer={row.before} /> : 'Not asked.'}
                  </td>
                )}
                <td data-title={titles.now}>
                  <AnswerCell answer={row.now} />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <footer className="answer-footer">
        <p className="caption">
          {shown.length === 0
            ? 'No question fits this filter.'
            : `Questions ${page * PAGE_ROWS + 1} to ${page * PAGE_ROWS + shown.length} of ${matching.length}.`}
          {latest.asked > rows.length && ` The run keeps ${rows.length} of its ${latest.asked}.`}
          {changes.length > 0 &&
            rows.some(({ now }) => now.samples > 1) &&
            ' A question counts as right when most of its samples are.'}
        </p>
        {lastPage > 0 && (
          <div className="answer-pages">
            {turn('Earlier rows', page - 1)}
            {turn('Later rows', page + 1)}
          </div>
        )}
      </footer>
    </>
  );
}
