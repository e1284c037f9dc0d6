import type { ReactNode } from 'react';
import { isJudged } from '../../../../tasks/verdict.ts';
import type { RolloutReport } from '../../../../train/report/report.ts';
import { VerdictMark } from './VerdictMark.tsx';

/** Above this many rollouts, a question shows a count instead of a mark for each. */
const MAX_MARKS = 8;

interface Props {
  rollouts: RolloutReport[];
  selected: number;
  onSelect: (question: number) => void;
}

export function QuestionList({ rollouts, selected, onSelect }: Props): ReactNode {
  const groups: RolloutReport[][] = [];
  for (const rollout of rollouts) (groups[rollout.question] ??= []).push(rollout);
  return (
    <ul className="question-list">
      {groups.map((group, question) => (
        <li key={question}>
          <button
            type="button"
            aria-pressed={question === selected}
            onClick={() => onSelect(question)}
          >
            <span>{group[0].prompt}</span>
            {group.length <= MAX_MARKS || group[0].verdict.noAnswer
              ? group
                  .slice(0, MAX_MARKS)
                  .map((rollout, index) => <VerdictMark key={index} rollout={rollout} />)
              : `${group.filter(({ verdict }) => verdict.correct).length}/${group.filter(({ verdict }) => isJudged(verdict)).length}`}
          </button>
        </li>
      ))}
    </ul>
  );
}
