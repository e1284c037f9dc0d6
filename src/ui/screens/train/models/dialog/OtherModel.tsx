import type { ReactNode } from 'react';
import { formatBytes } from '../../../../../hub/sizes.ts';
import { missingBytes } from '../../../../../hub/variants.ts';
import { gibibytes } from '../../../../../model/load/memory.ts';
import { separateTeacher } from '../../../../../settings/methods.ts';
import { useModels } from '../../../../state/models/store.ts';
import { useSettings } from '../../../../state/settings.ts';
import { useAsync } from '../../../../use-async.ts';
import { titleOf } from '../model-title.ts';
import { surveyStudent } from './surveys.ts';

const surveyAlone = (): ReturnType<typeof surveyStudent> => surveyStudent();

function Student({ model }: { model: string }): ReactNode {
  const { variant, memoryBytes } = useAsync(surveyAlone)?.value ?? {};
  const missing = variant && missingBytes(variant);
  const sizes = [
    variant && (missing ? `${formatBytes(missing)} to download` : 'cached'),
    memoryBytes && `about ${gibibytes(memoryBytes)} of memory to train`,
  ].filter(Boolean);
  return (
    <p>
      The student loads with it: <strong>{titleOf(model)}</strong>
      {sizes.length > 0 && ` (${sizes.join(' · ')})`}. A teacher with another tokenizer is refused
      before any weights are downloaded, and so is a pair that cannot fit.
    </p>
  );
}

/** The other model of a pair, which the dialog's buttons load too. */
export function OtherModel(): ReactNode {
  const config = useSettings((settings) => settings.config);
  const choosing = useModels((models) => models.choosing);
  if (choosing === 'teacher') return <Student model={config.model} />;
  const teacher = separateTeacher(config);
  return (
    teacher && (
      <p>
        The teacher loads with it, and is downloaded if need be: <strong>{titleOf(teacher)}</strong>
        .
      </p>
    )
  );
}
