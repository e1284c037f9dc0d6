// Chooses among the steps of which the run on the screen has a checkpoint.
import { type ReactNode, useState } from 'react';
import { mainScore } from '../../../../experiments/curves.ts';
import { bestStep } from '../../../../runs/earlier-checkpoints.ts';
import { Select } from '../../../controls/Select.tsx';
import { formatNumber, formatRate } from '../../../format.ts';
import { type RunState, useRun } from '../../../state/run/store.ts';

export const bestKeptStep = ({ history, keptSteps }: RunState): number =>
  bestStep(history.metrics, keptSteps);

/** The best step, until another is chosen. */
export function useKeptStep(): [number, (step: number) => void] {
  const [chosen, choose] = useState<number | null>(null);
  const step = useRun((run) =>
    chosen !== null && run.keptSteps.includes(chosen) ? chosen : bestKeptStep(run),
  );
  return [step, choose];
}

interface Props {
  label: string;
  step: number;
  onChange: (step: number) => void;
}

export function StepPicker({ label, step, onChange }: Props): ReactNode {
  const steps = useRun((run) => run.keptSteps);
  const metrics = useRun((run) => run.history.metrics);
  const best = useRun(bestKeptStep);
  const metric = mainScore(metrics);
  const options = steps.map((each) => {
    const score = metrics[each]?.[metric] ?? NaN;
    const notes = [
      !Number.isNaN(score) &&
        (metric === 'avgAtK' ? formatRate(score) : `KL ${formatNumber(score)}`),
      each === best && 'best',
      each === steps.at(-1) && 'latest',
    ].filter(Boolean);
    return {
      value: String(each),
      label: notes.length ? `${each}: ${notes.join(', ')}` : `${each}`,
    };
  });
  return (
    <Select
      label={label}
      value={String(step)}
      options={options}
      onChange={(value) => onChange(Number(value))}
    />
  );
}
