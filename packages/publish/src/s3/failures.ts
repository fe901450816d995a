import { ReleaseError, messageOf, oneLine } from '@orb/core';
import { Transient, connectionFailure } from '../network/retries';

/** What the SDK adds to an error. */
interface Reply extends Error {
  readonly $metadata?: { readonly httpStatusCode?: number; readonly clockSkewCorrected?: boolean };
  readonly $response?: { readonly headers?: Record<string, string | undefined> };
  readonly Region?: string;
}

/** An answer that the caller may have a use for. */
export class S3Refusal extends ReleaseError {
  constructor(
    message: string,
    readonly status: number,
    /** S3's own code, such as NoSuchKey. */
    readonly reason: string,
  ) {
    super('s3-failed', message, "Check the destination's options and the bucket's settings.");
  }
}

export function refusedWith(error: unknown, ...answers: (string | number)[]): boolean {
  return (
    error instanceof S3Refusal && (answers.includes(error.reason) || answers.includes(error.status))
  );
}

export interface Request {
  /** The bucket, for people. */
  readonly root: string;
  /** As a policy names it. */
  readonly right: string;
  readonly signed: boolean;
}

export const SET_CREDENTIALS =
  'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE (after `aws sso login` for SSO), or assume a role.';

const PASSING =
  /^(BadDigest|XAmzContentSHA256Mismatch|IncompleteBody|RequestTimeout|ConditionalRequestConflict|OperationAborted|InternalError|SlowDown)$/;
const WRONG_REGION =
  /^(PermanentRedirect|TemporaryRedirect|AuthorizationHeaderMalformed|IllegalLocationConstraintException|InvalidRegion\w*)$/;
const WRONG_CREDENTIALS =
  /^(InvalidAccessKeyId|SignatureDoesNotMatch|ExpiredToken|InvalidToken|TokenRefreshRequired)$/;

/** `hide` takes secrets out of what the server said. */
export function explain(
  error: unknown,
  { root, right, signed }: Request,
  hide: (text: string) => string,
): ReleaseError {
  const reply: Reply = error instanceof Error ? error : new Error(messageOf(error));
  const { name, $metadata } = reply;
  const status = $metadata?.httpStatusCode;
  // A reply that breaks off is an error with a good status and the connection's code.
  if (status === undefined || 'code' in reply) return connectionFailure(error, root);
  const detail = /^Unknown/.test(reply.message) ? '' : `: ${reply.message}`;
  const said = oneLine(hide(`(${status} ${name}${detail})`));
  const passing = status === 429 || (status >= 500 && status !== 501) || PASSING.test(name);
  if (passing || $metadata?.clockSkewCorrected) return new Transient(`${root} failed ${said}.`);
  if (name === 'NoSuchBucket') {
    const remedy = 'Create the bucket, or correct `bucket` and `endpoint`.';
    return new ReleaseError('s3-bucket', `There is no bucket ${root}.`, remedy);
  }
  if (WRONG_REGION.test(name) || status === 301) {
    const right = reply.$response?.headers?.['x-amz-bucket-region'] ?? reply.Region;
    const remedy = `Set the destination's \`region\` to ${right ? `"${oneLine(hide(right), 40)}"` : "the bucket's"}.`;
    return new ReleaseError('s3-region', `${root} is in another region ${said}.`, remedy);
  }
  const denied = status === 401 || status === 403;
  if (WRONG_CREDENTIALS.test(name) || (denied && !signed)) {
    const cause = signed ? 'does not accept these credentials' : 'needs credentials';
    return new ReleaseError('s3-credentials', `${root} ${cause} ${said}.`, SET_CREDENTIALS);
  }
  if (!denied) return new S3Refusal(`${root} refused ${right} ${said}.`, status, name);
  const remedy = `Allow ${right} in the policy of this user or role, or use other credentials.`;
  return new ReleaseError('s3-denied', `${root} denied ${right} ${said}.`, remedy);
}
