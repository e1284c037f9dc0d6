import type { ReactNode } from 'react';
import { type SettingKey, settingToText } from '../../../settings/config.ts';
import { PAPER_PRESET_NAMES, presetRows, PRESETS } from '../../../settings/presets.ts';
import { SETTINGS } from '../../../settings/table.ts';
import { Fold } from '../../controls/Fold.tsx';
import { Select } from '../../controls/Select.tsx';
import { choosePreset, shownPreset, useSettings } from '../../state/settings.ts';

const OPTIONS = [
  { value: 'none' as const, label: 'None' },
  ...PAPER_PRESET_NAMES.map((name) => ({ value: name, label: PRESETS[name].label })),
  { value: 'facts' as const, label: 'New facts' },
  { value: 'behaviour' as const, label: 'A behaviour' },
];

const HELP = {
  none: 'One of the paper’s experiments, scaled to the model, or new facts or a behaviour for a real one.',
  facts: 'Settings with which SmolLM2-135M-Instruct learns new facts. They are not the paper’s.',
  behaviour:
    'Settings with which SmolLM2-135M-Instruct learns a format. Without data, an instruction or examples of yours, it is a ready example: replies in JSON.',
};

interface Row {
  key: SettingKey;
  paper: string;
  here: string;
}

function Values({ rows }: { rows: Row[] }): ReactNode {
  return (
    <table className="preset-values">
      <thead>
        <tr>
          <th>Setting</th>
          <th>Paper</th>
          <th>Here</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(({ key, paper, here }) => (
          <tr key={key}>
            <th scope="row">{SETTINGS[key].label}</th>
            <td>{paper}</td>
            <td>{here}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function PresetPicker(): ReactNode {
  const name = useSettings(({ choices }) => shownPreset(choices) ?? 'none');
  const config = useSettings((settings) => settings.config);
  const isPapers = name !== 'none' && name !== 'facts' && name !== 'behaviour';
  const help = isPapers ? `The paper trained all weights of ${PRESETS[name].source}.` : HELP[name];
  const listed = isPapers ? presetRows(name, 'toy') : [];
  // Rows are split by the preset and not by the present values, so that no slider moves them.
  const rowsThat = (areScaled: boolean): Row[] =>
    listed.flatMap(({ key, paper, scaled }) =>
      paper !== undefined && (paper !== scaled) === areScaled
        ? [{ key, paper: settingToText(paper), here: settingToText(config[key]) }]
        : [],
    );
  return (
    <div>
      <Select
        label="Preset"
        help={help}
        value={name}
        options={OPTIONS}
        onChange={(next) => choosePreset(next === 'none' ? undefined : next)}
      />
      {isPapers && (
        <>
          <Values rows={rowsThat(true)} />
          <Fold title="The preset’s other values">
            <Values rows={rowsThat(false)} />
          </Fold>
        </>
      )}
    </div>
  );
}
