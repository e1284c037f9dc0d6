import type { ReactNode } from 'react';
import { isJudged } from '../../../../tasks/verdict.ts';
import type { RolloutReport } from '../../../../train/report/report.ts';

type Marked = Pick<RolloutReport, 'verdict' | 'given'>;

function markOf({ verdict, given }: Marked): {
  label: string;
  symbol: string;
  look?: string;
} {
  if (given) return { label: 'given', symbol: '→', look: 'not-judged' };
  if (verdict.noAnswer) return { label: 'no answer to check', symbol: '·', look: 'not-judged' };
  if (!isJudged(verdict)) return { label: 'not judged', symbol: '?', look: 'not-judged' };
  if (verdict.correct) return { label: 'right', symbol: '✓', look: 'right' };
  return verdict.reward > 0
    ? { label: 'partly right', symbol: '◐' }
    : { label: 'wrong', symbol: '✕' };
}

export function VerdictMark({ rollout }: { rollout: Marked }): ReactNode {
  const { label, symbol, look = '' } = markOf(rollout);
  return (
    <span className={`verdict ${look}`} role="img" aria-label={label}>
      {symbol}
    </span>
  );
}
