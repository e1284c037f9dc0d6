// exp(-x) from two tables and a short series: within three units in the last place of Math.exp, and
// several times faster. A row of logits takes 150,000 of them.

/** A power of two, so that counting in steps rounds nothing. */
export const STEPS_PER_NAT = 1024;

/** A bundler makes a module's constants `var`, and reading those nearly doubles the time. */
function withTables(): (steps: number) => number {
  const FINE_BITS = 10;
  const STEPS = STEPS_PER_NAT;
  /** From here on, float64 underflows to 0. */
  const FARTHEST = 746;
  const WHOLE = Float64Array.from({ length: FARTHEST + 1 }, (_, x) => Math.exp(-x));
  // The series is in steps too, which spares a product. This table takes the factor out again.
  const FINE = Float64Array.from({ length: STEPS }, (_, step) => Math.exp(-step / STEPS) / STEPS);
  const [SECOND, THIRD, FOURTH] = [1 / 2 / STEPS, 1 / 6 / STEPS ** 2, 1 / 24 / STEPS ** 3];
  const LAST = FARTHEST * STEPS;
  return (given) => {
    const steps = given > LAST ? LAST : given;
    const floor = Math.floor(steps);
    const index = floor | 0;
    const rest = floor - steps;
    const square = rest * rest;
    const series = STEPS + (rest + square * (SECOND + rest * THIRD + square * FOURTH));
    return WHOLE[index >> FINE_BITS] * FINE[index & (STEPS - 1)] * series;
  };
}

/** exp(-steps / STEPS_PER_NAT), for a loop that scales its argument anyway. */
export const expNegativeSteps = withTables();

/** `x` is not negative. NaN gives NaN. */
export const expNegative = (x: number): number => expNegativeSteps(x * STEPS_PER_NAT);
