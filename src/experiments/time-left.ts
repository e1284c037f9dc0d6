// How long the rest of a study will take, judging by the steps taken so far.
import { maximum, sum } from '../common/lists.ts';
import type { RunConfig } from '../settings/config.ts';
import type { StepMetrics } from '../train/report/report.ts';
import { configKey } from './study.ts';

type Begun = { firstConfig: RunConfig; metrics: StepMetrics[] };

/** A step with an evaluation takes several times as long as one without, so each has its own mean. */
export class Pace {
  private readonly evaluated = { count: 0, seconds: 0 };
  private readonly plain = { count: 0, seconds: 0 };

  add({ avgAtK }: StepMetrics, seconds: number): void {
    const kind = avgAtK === undefined ? this.plain : this.evaluated;
    kind.count++;
    kind.seconds += seconds;
  }

  /** `begun` are among the unfinished `runs`. Null until there is something to judge by. */
  secondsLeft(runs: RunConfig[], begun: Begun[], jobs: number): number | null {
    const whole = runs.map((config) => this.secondsFrom(0, config));
    const keys = new Set(begun.map(({ firstConfig }) => configKey(firstConfig)));
    // Runs begin in order, so the search for those that have is short.
    for (let index = 0; index < runs.length && keys.size > 0; index++) {
      if (keys.delete(configKey(runs[index]))) whole[index] = 0;
    }
    const each = [
      ...whole,
      ...begun.map(({ firstConfig, metrics }) => this.secondsFrom(metrics.length, firstConfig)),
    ];
    const total = Math.max(sum(each) / jobs, maximum(each));
    return Number.isNaN(total) ? null : total;
  }

  private secondsFrom(from: number, { steps, evalEvery }: RunConfig): number {
    if (from > steps) return 0;
    const cost = (wanted: number, { count, seconds }: typeof this.plain): number =>
      wanted === 0 ? 0 : (wanted * seconds) / count;
    const evaluated = Math.ceil(steps / evalEvery) - Math.ceil(from / evalEvery) + 1;
    return cost(evaluated, this.evaluated) + cost(steps + 1 - from - evaluated, this.plain);
  }
}
