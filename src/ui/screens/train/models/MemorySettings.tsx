import type { ReactNode } from 'react';
import type { Quantisation } from '../../../../model/runtime/placement.ts';
import { separateTeacher } from '../../../../settings/methods.ts';
import { SETTINGS } from '../../../../settings/table.ts';
import { loadOf } from '../../../../worker/remote-run.ts';
import { Fold } from '../../../controls/Fold.tsx';
import { SettingControl } from '../../../controls/SettingControl.tsx';
import { formatTokens, PRECISION_NAMES } from '../../../state/memory/words.ts';
import { useModels } from '../../../state/models/store.ts';
import { useRunConfig } from '../../../state/run/use-run-config.ts';
import { useSettings } from '../../../state/settings.ts';

function precisionNote(inUse: Quantisation | undefined, wanted: Quantisation | 'auto'): string {
  if (!inUse) return 'This model is an ONNX export, which is trained as it is.';
  const next =
    wanted === 'auto' || wanted === inUse
      ? ''
      : ` The next run loads it in ${PRECISION_NAMES[wanted]}.`;
  return `This model’s last load used ${PRECISION_NAMES[inUse]}.${next}`;
}

/** The precision and the size of a pass: what is in use, and the controls that override it. */
export function MemorySettings(): ReactNode {
  const config = useSettings((settings) => settings.config);
  const { microBatchTokens } = useRunConfig();
  // Also after a fault, when these figures are wanted most.
  const { chosen, passTokens } = useModels(({ lastLoads }) => lastLoads.get(loadOf(config))) ?? {};
  const precision = chosen?.quantisation;
  const tokens = microBatchTokens ?? passTokens;
  const inUse = [
    precision && PRECISION_NAMES[precision],
    tokens && `${formatTokens(tokens)} a pass`,
  ];
  const ofPrecision = (precision ?? passTokens) && precisionNote(precision, config.quantise);
  const ofTeacher =
    chosen?.teacher && precisionNote(chosen.teacher.quantisation, config.teacherQuantise);
  const ofPass = passTokens && `Here that gives ${formatTokens(passTokens)}.`;
  return (
    <Fold title="Memory" note={inUse.filter(Boolean).join(' · ')}>
      <SettingControl name="quantise" help={`${SETTINGS.quantise.help} ${ofPrecision ?? ''}`} />
      {separateTeacher(config) && (
        <SettingControl
          name="teacherQuantise"
          help={`${SETTINGS.teacherQuantise.help} ${ofTeacher ?? ''}`}
        />
      )}
      <SettingControl
        name="microBatchTokens"
        help={`${SETTINGS.microBatchTokens.help} ${ofPass ?? ''}`}
      />
    </Fold>
  );
}
