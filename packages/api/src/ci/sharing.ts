/** A job links its components on one machine, and with LTO that is most of a warm build. */
const MAX_TEAM = 8;

interface Member {
  readonly packages: readonly string[];
}

/**
 * Puts each member with others that compile most of its external packages anyway. The largest
 * choose first, so that the small ones find them. The members' order is kept.
 */
export function teamsOf<T extends Member>(members: readonly T[]): T[][] {
  const teams: { members: Set<T>; packages: Set<string> }[] = [];
  for (const member of members.toSorted((a, b) => b.packages.length - a.packages.length)) {
    let best: (typeof teams)[number] | undefined;
    let most = member.packages.length / 2;
    for (const team of teams.filter(({ members }) => members.size < MAX_TEAM)) {
      const shared = member.packages.filter((name) => team.packages.has(name)).length;
      if (shared > most) [best, most] = [team, shared];
    }
    if (!best) teams.push((best = { members: new Set(), packages: new Set() }));
    best.members.add(member);
    for (const name of member.packages) best.packages.add(name);
  }
  const inOrder = members.map((member) => teams.find((team) => team.members.has(member)));
  return [...new Set(inOrder)].map((team) => members.filter((_, at) => inOrder[at] === team));
}
