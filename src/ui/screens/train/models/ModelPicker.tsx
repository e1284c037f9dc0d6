import { lazy, type ReactNode, Suspense } from 'react';
import type { Comparison } from '../../../../model/checks/check-device.ts';
import { peakBytes, runSizeOf } from '../../../../model/footprint.ts';
import { gibibytes } from '../../../../model/load/memory.ts';
import { loadOf } from '../../../../worker/remote-run.ts';
import { Button } from '../../../controls/Button.tsx';
import { formatNumber } from '../../../format.ts';
import { showDialog, useModels } from '../../../state/models/store.ts';
import './models.css';
import { useSettings } from '../../../state/settings.ts';
import { titleOf } from './model-title.ts';

const ModelDialog = lazy(() => import('./ModelDialog.tsx'));

/** A check that was skipped has a notice of its own. */
function inWords(comparison: Comparison, other: string): string {
  if ('skipped' in comparison) return '';
  if (comparison.error === 0) return `Its logits equal ${other}.`;
  return `Its logits differ from ${other} by ${formatNumber(comparison.error)} of the largest.`;
}

function Caption({ model }: { model: string }): ReactNode {
  const config = useSettings((settings) => settings.config);
  const status = useModels(({ loads }) => loads.get(loadOf(config))?.status);
  const size = runSizeOf(config);
  if (status?.stage !== 'loaded') {
    return model === 'bundled'
      ? 'A tiny Qwen3 that comes with the page. Change it for SmolLM2, Qwen3-0.6B or your own.'
      : 'Not loaded yet.';
  }
  const { checks, quantisation, footprint, teacher } = status;
  return [
    `Loaded; training takes about ${gibibytes(peakBytes(footprint, size))} at ${size.tokens} tokens a sequence${teacher ? ', with the teacher' : ''}.`,
    quantisation
      ? `Its graph was built here, ${quantisation === 'none' ? 'in float32' : `with ${quantisation} weights`}.`
      : inWords(checks.cut, 'the untouched export’s'),
    checks.device && inWords(checks.device, 'WebAssembly’s'),
    checks.gradient && 'This GPU passed the tests of decoding, the gradient and the kernels.',
  ].join(' ');
}

export function ModelPicker(): ReactNode {
  const model = useSettings(({ config }) => config.model);
  const tab = useModels(({ dialog }) => dialog);
  return (
    <div className="model-picker" role="group" aria-label="Model">
      <p>
        <span>Model</span> <strong>{titleOf(model)}</strong>
      </p>
      <Button
        aria-label="Change the model"
        aria-haspopup="dialog"
        onClick={() => showDialog('menu')}
      >
        Change
      </Button>
      <p className="caption">
        <Caption model={model} />
      </p>
      <Suspense>{tab && <ModelDialog tab={tab} />}</Suspense>
    </div>
  );
}
