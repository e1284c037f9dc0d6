import { type ReactNode, useEffect } from 'react';
import { ChartRow } from '../../charts/ChartRow.tsx';
import { REMEDY_CHARTS, STUDENT_CHARTS, TEACHER_CHARTS } from '../../charts/specs.ts';
import { StorageNotice } from '../../controls/StorageNotice.tsx';
import { preloadBundledModel } from '../../state/models/actions.ts';
import { useRunConfig } from '../../state/run/use-run-config.ts';
import { BranchPanel } from './branches/BranchPanel.tsx';
import { Relatives } from './branches/Relatives.tsx';
import { DeviceBadge } from './DeviceBadge.tsx';
import { StepInHand } from './live/StepInHand.tsx';
import { LoadProgress } from './models/LoadProgress.tsx';
import { ModelTools } from './models/ModelTools.tsx';
import { Reproduce } from './Reproduce.tsx';
import { ResumeOffer } from './ResumeOffer.tsx';
import { Rollouts } from './rollouts/Rollouts.tsx';
import { RunNotices } from './RunNotices.tsx';
import { Scores } from './Scores.tsx';
import { SettingsPanel } from './SettingsPanel.tsx';
import '../../controls/runs.css';
import './train.css';
import { Transport } from './Transport.tsx';

function RemedyCharts(): ReactNode {
  const { teacherUpdate, alphaSchedule } = useRunConfig();
  const specs = [
    ...(teacherUpdate === 'gated' ? [REMEDY_CHARTS.gate] : []),
    ...(alphaSchedule === 'adaptive' ? [REMEDY_CHARTS.alpha] : []),
  ];
  return specs.length > 0 && <ChartRow id="remedy-charts" specs={specs} />;
}

export default function TrainScreen(): ReactNode {
  useEffect(preloadBundledModel, []);
  return (
    <div className="train">
      <h2>A model teaches itself</h2>
      <Transport />
      <div className="train-results stack">
        <div className="train-summary">
          <Scores />
          <DeviceBadge />
        </div>
        <ResumeOffer />
        <RunNotices />
        <StorageNotice />
        <LoadProgress />
        <StepInHand />
        <Relatives />
        <ChartRow id="student-charts" specs={STUDENT_CHARTS} />
        <div id="rollouts">
          <Rollouts />
        </div>
        <ChartRow id="teacher-charts" specs={TEACHER_CHARTS} />
        <RemedyCharts />
        <BranchPanel />
        <ModelTools />
        <Reproduce />
      </div>
      <SettingsPanel />
    </div>
  );
}
