// The cells of the alpha x rho map, and what the worker needs to fill a row of them.
import type { Backend } from '../../../../backend/backend.ts';
import { scoped } from '../../../../common/scope.ts';
import { distillPosition, type PositionLogits } from '../../../../objective/position.ts';
import type { ObjectiveSettings } from '../../../../objective/settings.ts';
import type { View } from '../../../state/view.ts';

export const ALPHAS = Array.from({ length: 21 }, (_, column) => column / 10);
export const RHOS = Array.from({ length: 20 }, (_, row) => (row + 1) / 10);

export type MapSettings = Omit<ObjectiveSettings, 'alpha' | 'rho'>;

export interface MapRequest {
  /** A logit for each bucket. */
  logits: Record<keyof PositionLogits, Float32Array>;
  settings: MapSettings;
  shows: View['map.shows'];
}

/** Buckets depend on neither alpha nor rho, so a large vocabulary is pooled once and not per cell. */
export function mapRequest(
  logits: PositionLogits,
  settings: MapSettings,
  shows: View['map.shows'],
): MapRequest {
  const position = distillPosition(logits, { ...settings, alpha: 1, rho: 1 });
  // The kernels need two tokens, and K may be 1: one more, of probability 0, changes nothing.
  const row = (logs: Float64Array): Float32Array => {
    const padded = new Float32Array(logs.length + 1).fill(-Infinity);
    padded.set(logs.map((log) => log * settings.temperature));
    return padded;
  };
  const [student, teacher, reference] = [
    position.student,
    position.teacher,
    position.reference,
  ].map(row);
  return { logits: { student, teacher, reference }, settings: { ...settings, topK: null }, shows };
}

/** For each alpha: the loss, or the norm of the gradient by the buckets' logits. */
export function mapRow(backend: Backend, request: MapRequest, rho: number): Promise<number[]> {
  const { logits, settings, shows } = request;
  return scoped((own) => {
    const input = {
      vocabulary: logits.student.length,
      student: own(backend.upload(logits.student)),
      teacher: own(backend.upload(logits.teacher)),
      reference: own(backend.upload(logits.reference)),
      tokens: Uint32Array.of(0),
      weights: Float32Array.of(1),
    };
    return Promise.all(
      ALPHAS.map(async (alpha) => {
        const { loss, gradient } = await backend.distill(input, { ...settings, alpha, rho });
        own(gradient);
        return shows === 'loss' ? loss[0] : backend.norm(gradient);
      }),
    );
  });
}
