// A LoRA adapter as one flat vector: for each projection in the graph's order, A [input, rank]
// and then B [rank, output], both by rows.
import type { Backend, Floats } from '../backend/backend.ts';
import type { Random } from '../common/random.ts';
import type { Releasable } from '../common/scope.ts';
import { LORA_SCALE, type LoraSite } from '../onnx/passes/lora.ts';
import { type Feeds, type FloatValue, releaseValues } from './runtime/session.ts';

/** An adapter's values, ready to be fed to the graphs. */
export interface BoundAdapter extends Releasable {
  layout: AdapterLayout;
  feeds: Feeds;
  /** What fused forward graphs read in their place. The network adds it at the first use. */
  fused?: Record<string, FloatValue>;
}

export class AdapterLayout {
  /** Where each site starts, and last where the vector ends. */
  readonly offsets = [0];

  constructor(
    readonly sites: readonly LoraSite[],
    readonly rank: number,
    readonly loraAlpha: number,
  ) {
    for (const { inputWidth, outputWidth } of sites) {
      this.offsets.push(this.length + (inputWidth + outputWidth) * rank);
    }
  }

  get length(): number {
    return this.offsets[this.offsets.length - 1];
  }

  /** As in PEFT: A is uniform within 1 / sqrt(input) and B is zero, so the model is unchanged. */
  initialValues(random: Random): Float32Array {
    const values = new Float32Array(this.length);
    this.sites.forEach(({ inputWidth }, site) => {
      for (let i = 0; i < inputWidth * this.rank; i++) {
        values[this.offsets[site] + i] = (2 * random.next() - 1) / Math.sqrt(inputWidth);
      }
    });
    return values;
  }

  /** Copies `values`: later changes to them do not reach the result. */
  bind(backend: Backend, values: Floats): BoundAdapter {
    const factors: Record<string, FloatValue> = {};
    const factor = (offset: number, dims: number[]): FloatValue => ({
      data: backend.gather(values, [{ offset, length: dims[0] * dims[1] }]),
      dims,
    });
    this.sites.forEach(({ a, b, inputWidth, outputWidth }, site) => {
      factors[a] = factor(this.offsets[site], [inputWidth, this.rank]);
      factors[b] = factor(this.offsets[site] + inputWidth * this.rank, [this.rank, outputWidth]);
    });
    factors[LORA_SCALE] = {
      data: backend.upload(Float32Array.of(this.loraAlpha / this.rank)),
      dims: [],
    };
    const adapter: BoundAdapter = {
      layout: this,
      feeds: factors,
      release: () => releaseValues({ ...factors, ...adapter.fused }),
    };
    return adapter;
  }
}

/** Leaves the model as it is, in the least memory. */
export function noAdapter(backend: Backend, sites: readonly LoraSite[]): BoundAdapter {
  const layout = new AdapterLayout(sites, 1, 1);
  const zeros = backend.zeros(layout.length);
  try {
    return layout.bind(backend, zeros);
  } finally {
    zeros.release();
  }
}
