import { expectedFiles, hasFurtherFiles } from '@orb/build';
import type { Component } from '@orb/core';
import type { PlanReport } from '@orb/planning';

/** A plan with each release's files. Those that come with --artifacts are not its to foresee. */
export function withFilesToCome(
  { plan, due }: { plan: PlanReport; due: readonly Component[] },
  artifacts?: string,
): PlanReport {
  const releases = plan.releases.map((release) => {
    const component = due.find(({ name }) => name === release.component);
    if (!component || artifacts !== undefined) return release;
    return {
      ...release,
      files: expectedFiles(component),
      furtherFiles: hasFurtherFiles(component),
    };
  });
  return { ...plan, releases };
}
