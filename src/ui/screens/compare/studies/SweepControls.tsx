// The choice of a question, and of each axis's setting and values.
import type { ReactNode } from 'react';
import {
  type Axis,
  AXIS_KEYS,
  type AxisKey,
  parseValues,
  valuesToText,
} from '../../../../experiments/axes.ts';
import { QUESTION_NAMES, QUESTIONS } from '../../../../experiments/sweep-questions.ts';
import { SETTINGS } from '../../../../settings/table.ts';
import { Select } from '../../../controls/Select.tsx';
import { TextField } from '../../../controls/TextField.tsx';
import { NO_SWEEP_CHOICES, valuesEntry } from '../../../state/sweep-view.ts';
import { useView } from '../../../state/view.ts';

const OPTIONS = [
  ...QUESTION_NAMES.map((value) => ({ value, label: QUESTIONS[value].title })),
  { value: 'none' as const, label: 'Your own' },
];
const PLACES = ['Rows', 'Columns'];
const PLURALS: Partial<Record<AxisKey, string>> = { alpha: 'Alphas', rho: 'Rhos' };

function AxisFields({ axes, index }: { axes: Axis[]; index: number }): ReactNode {
  const axis = axes[index];
  const { label, help } = SETTINGS[axis.key];
  const keys = axes.map(({ key }) => key);
  // Choosing the other axis's setting swaps the two.
  const choose = (key: AxisKey): void =>
    useView.setState({
      'sweep.axes': keys.map((each) => (each === key ? axis.key : each)).with(index, key),
    });
  return (
    <div className="sweep-axis">
      <Select
        label={PLACES[index]}
        value={axis.key}
        options={AXIS_KEYS.map((value) => ({ value, label: SETTINGS[value].label }))}
        onChange={choose}
      />
      <TextField
        key={axis.key}
        wide
        label={PLURALS[axis.key] ?? `${label}: values`}
        help={`${help} Separate values by commas.`}
        text={valuesToText(axis, ', ')}
        onChange={(text) =>
          useView.setState({ [valuesEntry(axis.key)]: parseValues(axis.key, text) })
        }
      />
    </div>
  );
}

export function SweepControls({ axes }: { axes: Axis[] }): ReactNode {
  const question = useView((view) => view['sweep.question']);
  return (
    <>
      <div className="sweep-question">
        <Select
          label="Question"
          value={question}
          options={OPTIONS}
          onChange={(name) => useView.setState({ ...NO_SWEEP_CHOICES, 'sweep.question': name })}
        />
      </div>
      {axes.map((_, index) => (
        <AxisFields key={index} axes={axes} index={index} />
      ))}
    </>
  );
}
