import * as v from 'valibot';
import { expect, it } from 'vitest';
import { addressSchema, destinationSchema, locate, pipelineNeeds, trustIn } from './index';

const s3 = { type: 's3', bucket: 'releases' } as const;
const placeOf = (entry, env = {}) => locate(entry, { root: '/', remoteUrl: undefined, env });

it.for([
  { ...s3, bucket: 's3://releases' },
  { ...s3, bucket: 'arn:aws:s3:::releases' },
  { ...s3, region: 'other.example/' },
  { ...s3, endpoint: 'minio.example' },
  { ...s3, endpoint: 'https://me:secret@minio.example' },
  { ...s3, prefix: 'a/../b' },
  { ...s3, prefix: 'a//b' },
  { type: 'oci', repository: 'acme/orb' },
  { type: 'oci', repository: 'http://registry.example/acme' },
  { type: 'oci', repository: 'ghcr.io/Acme' },
  { type: 'oci', repository: 'ghcr.io/acme:latest' },
  { type: 'oci', repository: 'me:secret@ghcr.io/acme' },
])('refuses %j in nx.json and in a lock file', (entry) => {
  expect([v.is(destinationSchema, entry), v.is(addressSchema, entry)]).toEqual([false, false]);
});

it("completes a bucket's address from the environment, where the options are silent", () => {
  const env = { AWS_ENDPOINT_URL: 'https://minio.example/', AWS_REGION: 'auto' };
  expect(placeOf({ ...s3, prefix: '/orb/', region: 'own' }, env)).toMatchObject({
    address: { prefix: 'orb', endpoint: 'https://minio.example', region: 'own' },
    label: 'https://minio.example/releases/orb',
  });
  const amazon = placeOf(s3, { AWS_ENDPOINT_URL: '', AWS_REGION: '' });
  expect([amazon.address, amazon.label]).toEqual([{ ...s3, prefix: '' }, 's3://releases']);
  expect(v.is(addressSchema, amazon.address)).toBe(true);
  expect(() => placeOf(s3, { AWS_ENDPOINT_URL: 'minio' })).toThrow('AWS_ENDPOINT_URL must be');
  expect(() => placeOf({ ...s3, endpoint: 'http://minio:port' })).toThrow('is not a URL');
});

it('trusts Amazon, and the endpoints that the user names', () => {
  const [address, keys] = [{ ...s3, endpoint: 'https://minio.example' }, { AWS_PROFILE: 'work' }];
  expect(trustIn(s3, [], keys)).toEqual({ sendToken: true });
  expect(trustIn(address, [address], keys)).toEqual({ sendToken: true });
  expect(trustIn(address, [], { AWS_ENDPOINT_URL: 'https://minio.example/' }).sendToken).toBe(true);
  expect(trustIn(address, [s3], {})).toEqual({ sendToken: false });
  const plain = { ...s3, endpoint: 'http://minio.example' };
  expect(trustIn(plain, [address], keys).warning).toContain('gets no credentials');
});

it('tells a pipeline what each destination needs', () => {
  const secrets = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY'];
  expect(pipelineNeeds({ ...s3, region: 'r' })).toEqual({ secrets, awsRole: { region: 'r' } });
  expect(pipelineNeeds({ ...s3, endpoint: 'https://minio.example' })).toEqual({ secrets });
  const oci = (repository: string) => pipelineNeeds({ type: 'oci', repository });
  expect(oci('ghcr.io/acme')).toEqual({ jobToken: 'packages' });
  expect(oci('registry.example/acme')).toEqual({ secrets: ['DOCKER_AUTH_CONFIG'] });
});
