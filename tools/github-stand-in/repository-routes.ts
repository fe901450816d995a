import { type Incoming, NOT_FOUND, type Reply, type Route, invalid, page } from './exchange';
import { repositoryUrl, showRepository } from './shapes';
import type { StoredRuleset } from './state';

function summary({ site }: Incoming, { id, name, target, enforcement }: StoredRuleset): object {
  return { id, name, target, enforcement, source_type: 'Repository', source: site.repository };
}

function findRuleset({ state, parameter }: Incoming): StoredRuleset | undefined {
  return state.rulesets.find(({ id }) => id === Number(parameter));
}

function showRuleset(incoming: Incoming, ruleset: StoredRuleset | undefined, status = 200): Reply {
  return ruleset ? { status, json: { ...ruleset, ...summary(incoming, ruleset) } } : NOT_FOUND;
}

function refuseRuleset({ state, json }: Incoming, own?: StoredRuleset): Reply | undefined {
  if (state.rulesets.some((other) => other !== own && other.name === json.name)) {
    return invalid('Ruleset', 'name', 'already_exists');
  }
  if (!state.settings.enterprise && JSON.stringify(json.rules).includes('"tag_name_pattern"')) {
    return invalid('Ruleset', 'rules', 'custom', "Invalid rule 'tag_name_pattern'");
  }
  return undefined;
}

export const repositoryRoutes = {
  getRepository: {
    method: 'GET',
    path: '',
    handle: (incoming) => ({ status: 200, json: showRepository(incoming) }),
  },
  getRef: {
    method: 'GET',
    path: '/git/ref/{ref}',
    handle({ state, site, parameter }) {
      const sha = parameter.startsWith('tags/') && state.tagObject(parameter.slice('tags/'.length));
      if (!sha) return NOT_FOUND;
      const url = `${repositoryUrl(site)}/git/tags/${sha}`;
      const object = { type: 'tag', sha, url };
      return { status: 200, json: { ref: `refs/${parameter}`, node_id: 'REF_1', url, object } };
    },
  },
  getImmutableReleases: {
    method: 'GET',
    path: '/immutable-releases',
    needs: 'admin',
    handle: ({ state }) =>
      state.settings.immutableReleases
        ? { status: 200, json: { enabled: true, enforced_by_owner: false } }
        : NOT_FOUND,
  },
  enableImmutableReleases: {
    method: 'PUT',
    path: '/immutable-releases',
    needs: 'admin',
    handle({ state }) {
      state.settings.immutableReleases = true;
      return { status: 204 };
    },
  },
  listRulesets: {
    method: 'GET',
    path: '/rulesets',
    handle: (incoming) => page(incoming, incoming.state.rulesets, (one) => summary(incoming, one)),
  },
  getRuleset: {
    method: 'GET',
    path: '/rulesets/{ruleset_id}',
    handle: (incoming) => showRuleset(incoming, findRuleset(incoming)),
  },
  createRuleset: {
    method: 'POST',
    path: '/rulesets',
    needs: 'admin',
    handle(incoming) {
      const { state, json } = incoming;
      const refusal = refuseRuleset(incoming);
      if (refusal) return refusal;
      const ruleset = { ...json, id: state.nextId(), name: String(json.name) };
      state.rulesets.push(ruleset);
      return showRuleset(incoming, ruleset, 201);
    },
  },
  updateRuleset: {
    method: 'PUT',
    path: '/rulesets/{ruleset_id}',
    needs: 'admin',
    handle(incoming) {
      const ruleset = findRuleset(incoming);
      if (!ruleset) return NOT_FOUND;
      return (
        refuseRuleset(incoming, ruleset) ??
        showRuleset(incoming, Object.assign(ruleset, incoming.json))
      );
    },
  },
} satisfies Record<string, Route>;
