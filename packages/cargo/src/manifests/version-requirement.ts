const COMPARATOR = /^(\^|~|=|>=|<=|>|<)?(\d+)(?:\.(\d+|[*xX]))?(?:\.(\d+|[*xX]))?$/;

/**
 * Whether a version may satisfy a Cargo requirement. It tells a crate's normal dependency from its
 * dev-dependency of the same name, so whatever it cannot judge, such as a prerelease, may satisfy.
 */
export function maySatisfy(version: string, requirement: string): boolean {
  const have = /^(\d+)\.(\d+)\.(\d+)(?:\+|$)/.exec(version)?.slice(1).map(Number);
  if (!have) return true;
  return requirement.split(',').every((comparator) => {
    const match = COMPARATOR.exec(comparator.replace(/\s/g, ''));
    if (!match) return true;
    const want = match.slice(2).map(Number);
    const open = want.findIndex(Number.isNaN);
    if (open >= 0) want.length = open;
    const differsAt = want.findIndex((part, index) => part !== have[index]);
    if (differsAt < 0) return match[1] !== '>' && match[1] !== '<';
    const higher = (have[differsAt] ?? 0) > (want[differsAt] ?? 0);
    switch (match[1] ?? (/[*xX]/.test(comparator) ? '=' : '^')) {
      case '^':
        return higher && want.slice(0, differsAt).some((part) => part > 0);
      case '~':
        return higher && differsAt === 2;
      case '>':
      case '>=':
        return higher;
      case '<':
      case '<=':
        return !higher;
      default:
        return false;
    }
  });
}
