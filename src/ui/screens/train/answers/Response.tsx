import { type ReactNode, useState } from 'react';
import type { Verdict } from '../../../../tasks/task.ts';
import { isJudged } from '../../../../tasks/verdict.ts';
import { VerdictMark } from '../rollouts/VerdictMark.tsx';
import './answers.css';

/** Up to 240 characters, on up to five lines. */
const START = /^.{0,240}/su;
const LINES = 5;

/** A long text shows its start, until the rest is asked for. */
export function LongText({ text }: { text: string }): ReactNode {
  const [isWhole, setWhole] = useState(false);
  const start = (START.exec(text)?.[0] ?? '').split('\n', LINES).join('\n');
  if (start.length >= text.trimEnd().length) return text;
  return (
    <>
      {isWhole ? `${text} ` : `${start}… `}
      <button type="button" className="text-toggle" onClick={() => setWhole(!isWhole)}>
        {isWhole ? 'Show less' : 'Show all'}
      </button>
    </>
  );
}

function reasonFor({ correct, extracted, feedback }: Verdict, text: string): string {
  if (feedback || !correct || !extracted || extracted === text.trim()) return feedback;
  return `Read as: ${extracted}`;
}

/** A response, with its verdict and the reason for that if it was judged. */
export function Response(props: { text: string; verdict?: Verdict; count?: number }): ReactNode {
  const { text, count } = props;
  const verdict = isJudged(props.verdict) ? props.verdict : undefined;
  const reason = verdict && reasonFor(verdict, text);
  return (
    <div className="response">
      {verdict && <VerdictMark rollout={{ verdict }} />}
      <div>
        <pre>{text.trim() ? <LongText text={text} /> : <span className="caption">empty</span>}</pre>
        {reason && (
          <p className="caption">
            <LongText text={reason} />
          </p>
        )}
      </div>
      {count !== undefined && <span className="caption">×{count}</span>}
    </div>
  );
}
