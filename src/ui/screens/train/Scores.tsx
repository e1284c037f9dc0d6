import type { ReactNode } from 'react';
import { chanceOf } from '../../../experiments/chance.ts';
import {
  BUILT_IN_SETS,
  evaluatorLabel,
  type Point,
  pointsOf,
} from '../../../experiments/curves.ts';
import { keptCounts } from '../../../runs/forgetting.ts';
import { formatRate } from '../../format.ts';
import { useEvaluators } from '../../state/run/use-evaluators.ts';
import { usePacedRun } from '../../state/run/use-paced-run.ts';
import { useRunConfig } from '../../state/run/use-run-config.ts';
import { scoresOf } from './scores.ts';

function Score({ label, point }: { label: string; point?: Point }): ReactNode {
  return (
    <div>
      <dt className="caption">
        {label}
        {point && `, step ${point.step}`}
      </dt>
      <dd>
        <data value={point?.value}>{point ? formatRate(point.value) : '–'}</data>
      </dd>
    </div>
  );
}

/** The best score is picked after the fact and flatters a run, so the final one stands beside it. */
export function Scores(): ReactNode {
  const metrics = usePacedRun()?.history.metrics ?? [];
  const { evalSamples } = useRunConfig();
  const steps = scoresOf(metrics, 'avgAtK');
  const last = metrics.at(-1)?.update === 'final' ? 'Final' : 'Latest';
  const sets = useEvaluators().map((evaluator) => {
    const points = pointsOf(metrics, 'avgAtK', evaluator);
    // The held-out questions pick the best step, for every set.
    const at = (held?: Point): Point | undefined => points.find(({ step }) => step === held?.step);
    const chance = chanceOf([metrics], 'avgAtK', evaluator);
    const name = evaluatorLabel(evaluator);
    return (
      <div key={name} className="scores" role="group" aria-label={`${name} scores`}>
        <p>
          {name} <br />
          {BUILT_IN_SETS.has(evaluator)
            ? `of ${keptCounts(metrics.at(0), evaluator ?? '')[1]}`
            : `Avg@${evalSamples}`}
          {chance !== undefined && <small className="caption"> chance {formatRate(chance)}</small>}
        </p>
        <dl>
          <Score label="Start" point={at(steps?.first)} />
          <Score label={evaluator === undefined ? 'Best' : 'At best'} point={at(steps?.best)} />
          <Score label={last} point={at(steps?.latest)} />
        </dl>
      </div>
    );
  });
  return <div className="score-sets">{sets}</div>;
}
