import { useShallow } from 'zustand/react/shallow';
import { evaluatorsOf } from '../../../experiments/curves.ts';
import { useRun } from './store.ts';

/** Those of the run on the screen, beginning with undefined for the held-out questions. */
export function useEvaluators(): (string | undefined)[] {
  return useRun(useShallow(({ history }) => [undefined, ...evaluatorsOf([history.metrics])]));
}
