import { type ReactNode, useState } from 'react';
import { sum } from '../../../../common/lists.ts';
import type { SavedAnswer, SavedResponse } from '../../../../runs/answers.ts';
import { plural } from '../../../format.ts';
import { Response } from './Response.tsx';

/** What one evaluation said to one question: its typical response, and the others on request. */
export function AnswerCell({ answer }: { answer: SavedAnswer }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const { samples, judged, right, responses } = answer;
  const [typical, ...others] = responses;
  const dropped = samples - sum(responses.map(({ count }) => count));
  const shown = ({ count, ...response }: SavedResponse): ReactNode => (
    <Response {...response} count={samples > 1 ? count : undefined} />
  );
  return (
    <>
      {shown(typical)}
      {samples > 1 && (
        <p className="caption answer-count">
          {judged > 0 && `${right} of ${judged} right `}
          {typical.count < samples && (
            <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
              {plural(samples - typical.count, 'other sample')}
            </button>
          )}
        </p>
      )}
      {isOpen && others.map((response, index) => <div key={index}>{shown(response)}</div>)}
      {isOpen && dropped > 0 && (
        <p className="caption">The run had no room to keep {plural(dropped, 'sample')}.</p>
      )}
    </>
  );
}
