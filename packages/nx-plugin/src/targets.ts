/** The inferred targets, each with an executor of the same name, and the command that it runs. */
export const TARGETS = {
  'plan-release': 'plan',
  'build-component': 'build',
  'release-component': 'release',
  'publish-component': 'publish',
} as const;

export type TargetName = keyof typeof TARGETS;

/** The targets whose work cannot be taken back. */
export const IRREVERSIBLE: readonly TargetName[] = ['release-component', 'publish-component'];
