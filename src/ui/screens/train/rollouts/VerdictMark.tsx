import type { ReactNode } from 'react';
import { isJudged } from '../../../../tasks/verdict.ts';
import type { RolloutReport } from '../../../../train/report/report.ts';

function markOf({ verdict, given }: RolloutReport): {
  label: string;
  symbol: string;
  look?: string;
} {
  if (given) return { label: 'given', symbol: '→', look: 'not-judged' };
  if (!isJudged(verdict)) return { label: 'not judged', symbol: '?', look: 'not-judged' };
  if (verdict.correct) return { label: 'right', symbol: '✓', look: 'right' };
  return verdict.reward > 0
    ? { label: 'partly right', symbol: '◐' }
    : { label: 'wrong', symbol: '✕' };
}

export function VerdictMark({ rollout }: { rollout: RolloutReport }): ReactNode {
  const { label, symbol, look = '' } = markOf(rollout);
  return (
    <span className={`verdict ${look}`} role="img" aria-label={label}>
      {symbol}
    </span>
  );
}
