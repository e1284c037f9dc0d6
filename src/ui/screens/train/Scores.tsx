import type { ReactNode } from 'react';
import { chanceOf } from '../../../experiments/chance.ts';
import {
  BUILT_IN_SETS,
  evaluatorLabel,
  mainScore,
  type Point,
  pointsOf,
} from '../../../experiments/curves.ts';
import { keptCounts } from '../../../runs/forgetting.ts';
import { formatNumber, formatRate } from '../../format.ts';
import { useEvaluators } from '../../state/run/use-evaluators.ts';
import { usePacedRun } from '../../state/run/use-paced-run.ts';
import { useRunConfig } from '../../state/run/use-run-config.ts';
import { scoresOf } from './scores.ts';

interface ScoreProps {
  label: string;
  point?: Point;
  format: (value: number) => string;
}

function Score({ label, point, format }: ScoreProps): ReactNode {
  return (
    <div>
      <dt className="caption">
        {label}
        {point && `, step ${point.step}`}
      </dt>
      <dd>
        <data value={point?.value}>{point ? format(point.value) : '–'}</data>
      </dd>
    </div>
  );
}

/** The best score is picked after the fact and flatters a run, so the final one stands beside it. */
export function Scores(): ReactNode {
  const metrics = usePacedRun()?.history.metrics ?? [];
  const { evalSamples } = useRunConfig();
  const steps = scoresOf(metrics, mainScore(metrics));
  const last = metrics.at(-1)?.update === 'final' ? 'Final' : 'Latest';
  const sets = useEvaluators().map((evaluator) => {
    const metric = mainScore(metrics, evaluator);
    const format = metric === 'avgAtK' ? formatRate : formatNumber;
    const points = pointsOf(metrics, metric, evaluator);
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
            : { avgAtK: `Avg@${evalSamples}`, teacherKl: 'KL to the teacher' }[metric]}
          {chance !== undefined && <small className="caption"> chance {formatRate(chance)}</small>}
        </p>
        <dl>
          <Score label="Start" point={at(steps?.first)} format={format} />
          <Score
            label={evaluator === undefined ? 'Best' : 'At best'}
            point={at(steps?.best)}
            format={format}
          />
          <Score label={last} point={at(steps?.latest)} format={format} />
        </dl>
      </div>
    );
  });
  return <div className="score-sets">{sets}</div>;
}
