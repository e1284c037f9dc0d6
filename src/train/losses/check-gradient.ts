// Compares the gradient of a user's loss with finite differences, on made-up positions.
import type { RowDivergence } from '../../backend/cpu.ts';
import { maximum, sum } from '../../common/lists.ts';
import { Random } from '../../common/random.ts';
import { selfReferencedTarget } from '../../objective/buckets.ts';
import { normalised } from '../../objective/log-space.ts';

const STEP = 1e-5;
/** As a share of the largest slope, and besides that what rounding leaves of a flat loss. */
const TOLERANCE = 1e-4;
const ROUNDING = 1e-8;

/** `spread` is the range of the logits, and `gap` how far the others' are from the student's. */
const POSITIONS = [
  { where: 'the student is unsure', buckets: 6, spread: 2, gap: 2, rho: 0.95 },
  { where: 'the student is confident', buckets: 6, spread: 14, gap: 8, rho: 0.5 },
  {
    where: 'the student nearly agrees with the target',
    buckets: 6,
    spread: 4,
    gap: 0.2,
    rho: 0.95,
  },
  { where: 'the student is far from the target', buckets: 101, spread: 10, gap: 16, rho: 0.7 },
];
const DRAWS = 3;

const shown = (value: number): string => String(Number(value.toPrecision(4)));

/** What would make the given gradient right, if a factor would. */
function factorHint(given: number[], expected: number[], limit: number): string {
  const factor =
    sum(given.map((slope, i) => slope * expected[i])) / sum(given.map((slope) => slope ** 2));
  if (!given.every((slope, i) => Math.abs(factor * slope - expected[i]) <= limit)) return '';
  if (Math.abs(factor + 1) < TOLERANCE) return ' Every entry has the wrong sign.';
  return ` Every entry would be right if it were multiplied by ${shown(factor)}.`;
}

/** Says where the gradient is wrong, or gives undefined. */
export function wrongGradient(divergence: RowDivergence): string | undefined {
  const random = new Random(0);
  for (const { where, buckets, spread, gap, rho } of POSITIONS) {
    for (let draw = 0; draw < DRAWS; draw++) {
      const student = normalised(Array.from({ length: buckets }, () => spread * random.next()));
      const near = (): Float64Array => normalised(student.map((log) => log + gap * random.next()));
      const [teacher, reference] = [near(), near()];
      const target = selfReferencedTarget(teacher, reference, 0.9);
      const candidates = [...Array(buckets - 1).keys()];
      const others = { teacher, reference, target, candidates, hasTail: true, targetTailMass: 0 };
      const at = (bucket: number, shift: number): ReturnType<RowDivergence> => {
        const moved = normalised(student.map((log, i) => (i === bucket ? log + shift : log)));
        return divergence({ ...others, student: moved }, { token: draw, rho });
      };

      const given = [...at(0, 0).gradient];
      const expected = given.map((_, i) => (at(i, STEP).loss - at(i, -STEP).loss) / (2 * STEP));
      if (!expected.every(Number.isFinite)) return `The loss is not finite where ${where}.`;
      const errors = given.map((slope, i) => Math.abs(slope - expected[i]));
      const limit = ROUNDING + TOLERANCE * maximum(expected.map(Math.abs));
      const worst = errors.indexOf(maximum(errors));
      if (errors[worst] <= limit) continue;
      const entry = `entry ${worst} of ${buckets}${worst === buckets - 1 ? ', the tail' : ''}`;
      const [q, p] = [student, target].map((logs) => shown(Math.exp(logs[worst])));
      return `Where ${where}, and rho is ${rho}, it is furthest off at ${entry} (student ${q}, target ${p}). By that logit it comes to ${shown(given[worst])}, and finite differences give ${shown(expected[worst])}.${factorHint(given, expected, limit)}`;
    }
  }
  return undefined;
}
