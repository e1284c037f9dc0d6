// A precision and the size of a pass, as the page says them.
import type { Quantisation } from '../../../model/runtime/placement.ts';

export const PRECISION_NAMES: Record<Quantisation, string> = {
  none: 'float32',
  q8: '8 bits',
  q4: '4 bits',
};

/** A pass never holds less than a sequence. */
export const formatTokens = (tokens: number): string =>
  tokens > 1 ? `${tokens.toLocaleString('en')} tokens` : 'one sequence';
