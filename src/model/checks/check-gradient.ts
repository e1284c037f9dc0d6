// The generated backward pass against finite differences of the forward pass.
import { maximum } from '../../common/lists.ts';
import { Random } from '../../common/random.ts';
import { scoped } from '../../common/scope.ts';
import type { AdapterLayout } from '../adapter.ts';
import type { Network } from '../network.ts';
import { backpropagate, readResponses } from '../responses.ts';
import { probeAdapter, probeLogits, probeSequence, randomSign, relativeError } from './probe.ts';

/** Finite differences in float32 are good to about a tenth of this. */
export const GRADIENT_TOLERANCE = 0.03;

/** How far a step moves the logits, as a share of the largest: between curvature and rounding. */
const LOGIT_CHANGE = 0.005;
const TRIAL_STEP = 0.01;
/** A shorter step crosses fewer corners, while a wrong slope stays wrong. It has more rounding, too. */
const STEPS_AMONG_CORNERS = [1, 1 / 4, 1 / 16];

function dot(a: Float32Array, b: Float32Array): number {
  return a.reduce((total, value, i) => total + value * b[i], 0);
}

function adapterGradient(
  network: Network,
  layout: AdapterLayout,
  adapter: Float32Array,
  logitGradient: Float32Array,
): Promise<Float32Array> {
  const { backend, vocabulary } = network;
  return scoped(async (own) => {
    const bound = own(layout.bind(backend, own(backend.upload(adapter))));
    const pass = own(
      await readResponses(network, bound, [probeSequence(vocabulary)], 'activations'),
    );
    const total = own(backend.zeros(layout.length));
    await backpropagate(
      network,
      pass,
      ({ start, end }) =>
        Promise.resolve(backend.upload(logitGradient.slice(start * vocabulary, end * vocabulary))),
      { total },
    );
    return backend.download(total);
  });
}

/**
 * The largest error of the slope along random directions that move every factor, as a share of
 * the typical slope along such a direction.
 */
export async function gradientError(network: Network, directions = 4): Promise<number> {
  const random = new Random(1);
  const { layout, values: adapter } = probeAdapter(network, random);
  const sign = (): number => randomSign(random);
  const logitsAt = (direction: Float32Array, step: number): Promise<Float32Array> =>
    probeLogits(
      network,
      layout,
      adapter.map((value, i) => value + step * direction[i]),
    );
  const randomDirection = (): Float32Array => adapter.map((value) => value * sign());

  const logits = await probeLogits(network, layout, adapter);
  const logitGradient = logits.map(sign);
  const gradient = await adapterGradient(network, layout, adapter, logitGradient);
  const slopes = gradient.map((value, i) => value * adapter[i]);
  const typicalSlope = Math.sqrt(dot(slopes, slopes));

  const trialChange = relativeError(await logitsAt(randomDirection(), TRIAL_STEP), logits);
  const step = Math.min(0.1, (TRIAL_STEP * LOGIT_CHANGE) / trialChange);
  const lengths = (network.hasCorners ? STEPS_AMONG_CORNERS : [1]).map((share) => share * step);
  const errors = Array<number>(directions).fill(Infinity);
  for (let i = 0; i < directions; i++) {
    const direction = randomDirection();
    for (const length of lengths) {
      const ahead = dot(await logitsAt(direction, length), logitGradient);
      const behind = dot(await logitsAt(direction, -length), logitGradient);
      const slope = (ahead - behind) / (2 * length);
      errors[i] = Math.min(errors[i], Math.abs(slope - dot(gradient, direction)) / typicalSlope);
      if (errors[i] <= GRADIENT_TOLERANCE) break;
    }
  }
  return maximum(errors);
}
