// The settings that every screen shares.
import { create } from 'zustand';
import {
  type Choices,
  keeping,
  type Resolved,
  withChanges,
  without,
  withPreset,
} from '../../settings/choices.ts';
import { differingKeys, resolveChoices, type RunConfig } from '../../settings/config.ts';
import type { PresetName } from '../../settings/presets.ts';

/** All else follows from the choices. */
export const useSettings = create<{ choices: Choices } & Resolved>(() => ({
  choices: {},
  ...resolveChoices({}),
}));

/** Sets all settings at once. Throws an InputError, and changes nothing, if they are not valid. */
export function replaceSettings(choices: Choices): void {
  useSettings.setState({ choices, ...resolveChoices(choices) });
}

/** Sets some settings, with the same promise as `replaceSettings`. Undefined takes a choice back. */
export function changeSettings(changes: Choices): void {
  // Facts of the user's own make their task the user's too, whatever had brought it.
  const implied: Choices = changes.facts ? { task: 'facts' } : {};
  replaceSettings(withChanges(useSettings.getState().choices, { ...implied, ...changes }));
}

/** For a run that is resumed or branched. With the same model and task, the preset stays under its values. */
export function takeRunSettings(run: RunConfig): void {
  const { choices, config } = useSettings.getState();
  const isAlike = config.model === run.model && config.task === run.task;
  replaceSettings(keeping(isAlike ? without(choices, differingKeys(config, run)) : {}, run));
}

/** The settings for facts are also a preset, which a model's recommendation stands in for. */
export function shownPreset({ preset, recommended }: Choices): PresetName | undefined {
  return preset ?? (recommended === 'facts' ? recommended : undefined);
}

/** A preset is scaled to the model. */
export function choosePreset(preset?: PresetName): void {
  const { choices, config } = useSettings.getState();
  const recommended = config.model === 'bundled' ? undefined : 'large';
  replaceSettings(withPreset({ ...choices, recommended }, preset));
}
