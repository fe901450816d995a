import type { Command } from '../command';
import {
  changelogCommand,
  describeCommand,
  downloadCommand,
  listCommand,
  lockCommand,
} from './consuming';
import { affectedCommand, inputsCommand } from './explaining';
import { auditCommand, protectCommand, verifyCommand } from './proving';
import { buildCommand, planCommand, publishCommand, releaseCommand } from './releasing';

/** In the order of the help. */
export const COMMANDS: readonly Command[] = [
  planCommand,
  buildCommand,
  releaseCommand,
  publishCommand,
  affectedCommand,
  inputsCommand,
  protectCommand,
  verifyCommand,
  auditCommand,
  listCommand,
  describeCommand,
  changelogCommand,
  lockCommand,
  downloadCommand,
];
