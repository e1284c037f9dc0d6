import { expect, onTestFinished, test } from 'vitest';
import { adaptedLogits } from '../../src/model/checks/check-device.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { onWebGpu } from '../support/backend.ts';
import { openFixture } from '../support/models.ts';

const AS_TEACHER = { pair: { role: 'teacher', otherBytes: 0 } };

// On a software adapter, each takes a minute.
const NAMES = ['qwen3-genai-int4-cpu', ...(onWebGpu ? [] : ['llama-float32', 'gemma2-genai-fp32'])];

test.for(NAMES)(
  'as a teacher, %s gives the same logits on the same device, and holds no backward pass',
  async (name) => {
    const [student, teacher] = [await openFixture(name), await openFixture(name, {}, AS_TEACHER)];
    const [whole, frozen] = [student.network, teacher.network];
    onTestFinished(async () => void (await Promise.all([whole.release(), frozen.release()])));
    expect(frozen.backend).toBe(whole.backend);
    expect(relativeError(await adaptedLogits(frozen), await adaptedLogits(whole))).toBeLessThan(
      1e-5,
    );
    expect(teacher.checks.cut).toEqual({ error: expect.any(Number) });
    expect(teacher.checks.gradient).toBeUndefined();
    expect(Boolean(teacher.checks.device && teacher.checks.decoding)).toBe(onWebGpu);
    expect(frozen.footprint.weights).toBeLessThanOrEqual(
      (onWebGpu ? 1 : 0.7) * whole.footprint.weights,
    );
  },
);
