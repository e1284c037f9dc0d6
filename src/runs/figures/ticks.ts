export const RATE_TICKS = [0, 0.25, 0.5, 0.75, 1];

/** A round spacing (1, 2, 2.5 or 5 times a power of ten) that covers a span in four gaps or fewer. */
function spacingFor(span: number, multiples: number[]): number {
  const power = 10 ** Math.floor(Math.log10(span / 4));
  return power * (multiples.find((multiple) => multiple * power * 4 >= span) ?? 10);
}

function multiplesOf(spacing: number, first: number, last: number): number[] {
  const tick = (_: unknown, index: number): number => +((first + index) * spacing).toPrecision(12);
  return Array.from({ length: last - first + 1 }, tick);
}

/** Round ticks that enclose zero and all the values. */
export function valueTicks(values: number[]): number[] {
  const low = Math.min(0, ...values);
  const high = Math.max(0, ...values);
  if (low === high) return [0, 0.5, 1];
  const spacing = spacingFor(high - low, [1, 2, 2.5, 5]);
  return multiplesOf(spacing, Math.floor(low / spacing), Math.ceil(high / spacing));
}

/** Whole round ticks between the first step and the last. */
export function stepTicks(lastStep: number, firstStep = 0): number[] {
  const spacing = Math.max(1, spacingFor(lastStep - firstStep, [1, 2, 5]));
  return multiplesOf(spacing, Math.ceil(firstStep / spacing), Math.floor(lastStep / spacing));
}
