import { PINNED_MODELS, pinnedAddress, QWEN3 } from '../../../../hub/pinned.ts';

/** What the page calls the model at an address. */
export function titleOf(model: string): string {
  if (model === 'bundled') return 'Bundled';
  const pin = PINNED_MODELS.find((each) => each !== QWEN3 && pinnedAddress(each) === model);
  return (
    pin?.label ?? model.replace(`${QWEN3.repository}/onnx/`, `${QWEN3.label}, `).replace(/\?.*/, '')
  );
}
