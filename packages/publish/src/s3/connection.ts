import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { type Environment, ReleaseError, messageOf, oneLine, redact } from '@orb/core';
import type { DestinationOptions } from '../destination';
import { agentFor } from '../network/agents';
import { Retries } from '../network/retries';
import { SET_CREDENTIALS, explain } from './failures';
import type { S3Address } from './address';

/** What servers without regions expect, and where Amazon says which region is right. */
const DEFAULT_REGION = 'us-east-1';

const ANONYMOUS: S3ClientConfig = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: (request) => Promise.resolve(request) },
};

interface Session {
  readonly client: S3Client;
  readonly signed: boolean;
}

/** The SDK warns that its later versions need a newer Node, but the one in the bundle stays. */
function newClient(config: S3ClientConfig): S3Client {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new S3Client(config);
}

/** The SDK's chain reads this process's environment, and a caller of the API may give another. */
function namedIn(env: Environment): S3ClientConfig {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  const sessionToken = env.AWS_SESSION_TOKEN || undefined;
  return {
    profile: env.AWS_PROFILE || undefined,
    ...(accessKeyId &&
      secretAccessKey && { credentials: { accessKeyId, secretAccessKey, sessionToken } }),
  };
}

/** The SDK's client, set up on first use, with our retries and our errors. */
export class Connection {
  readonly retries: Retries;
  private session: Promise<Session> | undefined;
  readonly #secrets = new Set<string | undefined>();

  constructor(
    private readonly address: S3Address,
    readonly root: string,
    private readonly options: DestinationOptions,
  ) {
    this.retries = new Retries(root, options);
  }

  async requireCredentials(): Promise<void> {
    if ((await (this.session ??= this.connect())).signed) return;
    const cause = `No credentials were found for ${this.root}.`;
    throw new ReleaseError('s3-credentials', cause, SET_CREDENTIALS);
  }

  /** `right` is what a policy must allow for it. */
  async send<T>(right: string, request: (client: S3Client) => Promise<T>): Promise<T> {
    const { client, signed } = await (this.session ??= this.connect());
    return this.retries.run(async () => {
      // They may have run out since the last request.
      if (signed) await this.findCredentials(client);
      return request(client).catch((error: unknown) => {
        throw explain(error, { root: this.root, right, signed }, (text) => this.hide(text));
      });
    });
  }

  private hide(text: string): string {
    return redact(text, [...this.#secrets]);
  }

  /** False if the chain has none. A source that is set up and fails is an error. */
  private async findCredentials(client: S3Client): Promise<boolean> {
    try {
      const { secretAccessKey, sessionToken } = await client.config.credentials();
      this.#secrets.add(secretAccessKey).add(sessionToken);
      return true;
    } catch (error) {
      if (/from any providers/.test(messageOf(error))) return false;
      const cause = `The credentials for ${this.root} cannot be had: ${oneLine(this.hide(messageOf(error)))}`;
      throw new ReleaseError('s3-credentials', cause, SET_CREDENTIALS);
    }
  }

  private async connect(): Promise<Session> {
    const config = this.config();
    let client = newClient(config);
    config.region = await client.config.region().catch(() => DEFAULT_REGION);
    if (!this.address.region) client = newClient(config);
    const signed = this.options.sendToken !== false && (await this.findCredentials(client));
    // A public bucket can be read without credentials.
    return { client: signed ? client : newClient({ ...config, ...ANONYMOUS }), signed };
  }

  private config(): S3ClientConfig {
    const { endpoint, bucket, region } = this.address;
    const { stall } = this.retries.patience;
    const url = new URL(
      endpoint ?? `https://${bucket}.s3.${region ?? DEFAULT_REGION}.amazonaws.com`,
    );
    const agent = url.protocol === 'https:' ? 'httpsAgent' : 'httpAgent';
    return {
      endpoint,
      region,
      ...namedIn(this.options.env),
      forcePathStyle: endpoint !== undefined,
      // This changes only the region in Amazon's own host name. No `Location` is ever followed.
      followRegionRedirects: region === undefined,
      maxAttempts: 1,
      // Many servers that speak S3 refuse or ignore the newer checksums.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      expectContinueHeader: false,
      requestHandler: {
        [agent]: agentFor(url, this.options.env),
        connectionTimeout: stall,
        socketTimeout: stall,
      },
    };
  }
}
