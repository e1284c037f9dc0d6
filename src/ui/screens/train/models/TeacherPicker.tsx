import type { ReactNode } from 'react';
import { gibibytes } from '../../../../model/load/memory.ts';
import { hasTeacher, METHODS } from '../../../../settings/methods.ts';
import { loadOf } from '../../../../worker/remote-run.ts';
import { Button } from '../../../controls/Button.tsx';
import { PRECISION_NAMES } from '../../../state/memory/words.ts';
import { showDialog, useModels } from '../../../state/models/store.ts';
import { setTeacher } from '../../../state/models/teacher.ts';
import { useSettings } from '../../../state/settings.ts';
import { titleOf } from './model-title.ts';

function Caption(): ReactNode {
  const config = useSettings((settings) => settings.config);
  const status = useModels(({ loads }) => loads.get(loadOf(config))?.status);
  if (!hasTeacher(config)) return `Not used: ${METHODS[config.method].label} has no teacher.`;
  if (status?.stage !== 'loaded' || !status.teacher) return 'Not loaded yet.';
  const { quantisation, memoryBytes } = status.teacher;
  const precision = quantisation ? `, in ${PRECISION_NAMES[quantisation]}` : '';
  return `Frozen${precision}. It takes about ${gibibytes(memoryBytes)}.`;
}

export function TeacherPicker(): ReactNode {
  const config = useSettings((settings) => settings.config);
  const { teacherModel } = config;
  const usual = hasTeacher(config) ? 'The model itself' : 'None';
  return (
    <div className="model-picker teacher-picker" role="group" aria-label="Teacher model">
      <p>
        <span>Teacher</span> <strong>{teacherModel ? titleOf(teacherModel) : usual}</strong>
      </p>
      <Button
        aria-label="Change the teacher"
        aria-haspopup="dialog"
        disabled={!hasTeacher(config)}
        onClick={() => showDialog('menu', 'teacher')}
      >
        Change
      </Button>
      {teacherModel && (
        <>
          <p className="caption">
            <Caption />
          </p>
          <Button aria-label="Remove the teacher" onClick={() => setTeacher()}>
            Remove
          </Button>
        </>
      )}
    </div>
  );
}
