import { resolve } from 'node:path';
import { textOption } from '@orb/core';
import * as v from 'valibot';
import type { DestinationKind } from '../kind';

const options = v.strictObject({
  type: v.literal('directory'),
  path: v.optional(textOption, 'dist/releases'),
});

const address = v.object({ type: v.literal('directory'), path: v.string() });

export const directory = {
  options,
  address,
  locate({ type, path }, { root }) {
    const folder = resolve(root, path);
    return {
      address: { type, path: folder },
      label: folder,
      folder,
      open: async ({ reporter }) =>
        new (await import('./directory-destination')).DirectoryDestination(folder, reporter),
    };
  },
  trust: () => ({ sendToken: false }),
  pipeline: ({ path }) => ({ folder: path }),
} satisfies DestinationKind<v.InferOutput<typeof options>, v.InferOutput<typeof address>>;
