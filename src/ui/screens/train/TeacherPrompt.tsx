import { type ReactNode, useMemo, useState } from 'react';
import { resolveConfig, type RunConfig, whyUnused } from '../../../settings/config.ts';
import { promptWithFeedback, standardTeacherPrompt } from '../../../tasks/feedback.ts';
import type { QuestionSets } from '../../../tasks/questions.ts';
import { Button } from '../../controls/Button.tsx';
import { SettingControl } from '../../controls/SettingControl.tsx';
import { useLoadedData } from '../../state/data/store.ts';
import { changeSettings, useSettings } from '../../state/settings.ts';
import { useAsync } from '../../use-async.ts';

const STANDARD = standardTeacherPrompt('solution');

interface Example {
  prompt: string;
  solution: string;
}

/** The run's first question. The tasks are loaded only now, as the first screen does not need them. */
async function exampleOf(config: RunConfig, data?: QuestionSets): Promise<Example> {
  const { questionsFor } = await import('../../../train/batch/question-source.ts');
  const { solutionOf } = await import('../../../train/batch/feedback.ts');
  const question = data?.questions[0] ?? questionsFor(config).batch(config.seed, 0, 1)[0];
  return { prompt: question.prompt, solution: solutionOf(question)?.text ?? '…' };
}

/** The teacher's message, and what it makes of a question as it is typed. */
export function TeacherPrompt(): ReactNode {
  const config = useSettings((settings) => settings.config);
  const data = useLoadedData()?.reading.sets;
  const [draft, setDraft] = useState<string | null>(null);
  const { task, facts, seed } = config;
  const find = useMemo(
    () => () => exampleOf(resolveConfig({ task, facts, seed }), data),
    [task, facts, seed, data],
  );
  const example = useAsync(find)?.value;
  const template = draft ?? config.teacherPrompt;
  const unused = whyUnused('teacherPrompt', config);
  if (unused) return <SettingControl name="teacherPrompt" help={unused} disabled />;
  return (
    <div className="teacher-prompt">
      <SettingControl name="teacherPrompt" placeholder={STANDARD} onDraft={setDraft} />
      {!template && (
        <Button onClick={() => changeSettings({ teacherPrompt: STANDARD })}>
          Edit the standard wording
        </Button>
      )}
      <p className="caption">Given a question’s solution, the teacher reads:</p>
      <pre role="group" aria-label="Preview of the teacher’s prompt" tabIndex={0}>
        {example &&
          promptWithFeedback(
            example.prompt,
            { kind: 'solution', text: example.solution },
            template,
          )}
      </pre>
    </div>
  );
}
