import type { ReactNode } from 'react';
import type { SanityReport } from '../../../../../experiments/sanity.ts';
import { gibibytes } from '../../../../../model/load/memory.ts';
import { SETTING_KEYS } from '../../../../../settings/config.ts';
import { SETTINGS } from '../../../../../settings/table.ts';
import { Notice } from '../../../../controls/Notice.tsx';
import { formatNumber, formatRate } from '../../../../format.ts';
import { useSettings } from '../../../../state/settings.ts';
import type { SanityResult } from './sanity.ts';
import { SanityResponses } from './SanityResponses.tsx';
import './tools.css';

const TITLES: Record<SanityReport['hasSignal'], string> = {
  yes: 'Yes.',
  unclear: 'Perhaps.',
  no: 'No.',
};

const orNone = (value: number | null, format: (value: number) => string): string =>
  value === null || Number.isNaN(value) ? 'none' : format(value);

function keptFigures({ kept }: SanityReport): [string, string][] {
  if (!kept) return [];
  const known: [string, string] = ['Built-in questions known', `${kept.known} of ${kept.asked}`];
  if (kept.share === null) return [known];
  return [known, ['Of those, right after the updates', formatRate(kept.share)]];
}

function figuresOf({ report, config, measuredBytes }: SanityResult): [string, string, string?][] {
  const estimate = gibibytes(report.estimatedMemoryBytes);
  return [
    ['Student’s accuracy', orNone(report.studentAccuracy, formatRate), 'student'],
    ['Teacher’s, given feedback', orNone(report.teacherAccuracy, formatRate), 'teacher'],
    ['Rollouts with feedback', formatRate(report.feedbackCoverage)],
    [
      `Target’s mass in the top ${config.topK ?? 'K'}`,
      orNone(report.topKMass, formatRate),
      'target',
    ],
    ...keptFigures(report),
    ['Time a step', `${formatNumber(report.secondsPerStep)} s`],
    measuredBytes === undefined
      ? ['Memory, estimated', estimate]
      : [`Tab’s memory (${estimate} estimated)`, gibibytes(measuredBytes)],
  ];
}

export default function SanityReportView(result: SanityResult): ReactNode {
  const { hasSignal, verdict, advice, updates } = result.report;
  const now = useSettings(({ config }) => config);
  const changed = SETTING_KEYS.filter((key) => now[key] !== result.config[key]);
  return (
    <>
      <Notice tone={hasSignal === 'yes' ? 'info' : 'warning'} title={TITLES[hasSignal]}>
        {verdict}
        <ul>
          {advice.map((line) => (
            <li key={line}>{line}</li>
          ))}
        </ul>
      </Notice>
      <dl className="sanity-figures">
        {figuresOf(result).map(([name, value, role]) => (
          <div key={name}>
            <dt className="caption">{name}</dt>
            <dd className={role}>{value}</dd>
          </div>
        ))}
      </dl>
      <table className="sanity-updates" aria-label="The check’s updates">
        <thead>
          <tr>
            {['Step', 'Loss', 'Entropy, nats', 'Gradient norm'].map((name) => (
              <th key={name} scope="col" className="caption">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {updates.map(({ step, loss, entropy, gradientNorm }) => (
            <tr key={step}>
              <th scope="row">{step}</th>
              {[loss, entropy, gradientNorm].map((value, column) => (
                <td key={column}>{orNone(value, formatNumber)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <SanityResponses responses={result.report.responses} />
      {changed.length > 0 && (
        <p className="caption">
          Changed since this check: {changed.map((key) => SETTINGS[key].label).join(', ')}.
        </p>
      )}
    </>
  );
}
