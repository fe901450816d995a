import { distance } from 'fastest-levenshtein';

/** `Did you mean "x"? ` for the candidate nearest to a mistyped name, or `''` if none is near. */
export function didYouMean(name: string, candidates: readonly string[]): string {
  const typed = name.slice(0, 100).toLowerCase();
  const [best] = candidates
    .map((candidate) => ({ candidate, edits: distance(typed, candidate.toLowerCase()) }))
    .filter(
      ({ candidate, edits }) => edits <= Math.max(2, typed.length / 3) || candidate.includes(typed),
    )
    .sort((a, b) => a.edits - b.edits);
  return best ? `Did you mean "${best.candidate}"? ` : '';
}
