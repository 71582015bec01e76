import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { S3 } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, vi } from 'vitest';
import { mapInBatches } from '../../sources/batches.js';
import { choosePort, loopback } from '../../stack/ports.js';
import { findProgram } from '../../stack/programs.js';

export const bucket = 'drop';

const parts = ['s3', 'master', 'volume', 'filer'];

/** A new server first refuses connections, then stalls or fails writes for 15 s. */
const onceReady = (request) => vi.waitFor(request, { timeout: 60_000, interval: 200 });

/** Points this process, and those that it starts, at a store on loopback. */
export function useEndpoint(port: number) {
  Object.assign(process.env, {
    AWS_ENDPOINT_URL_S3: `http://${loopback}:${port}`,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  });
}

/** Gives a test file a SeaweedFS with one bucket. */
export function useS3() {
  const s3 = {
    client: undefined as S3,
    /** Returns the object's URL. */
    async put(key, content) {
      const object = { Bucket: bucket, Key: key, Body: Buffer.from(content) };
      await onceReady(() => s3.client.putObject(object));
      return `s3://${bucket}/${key}`;
    },
    async putAll(entries) {
      for await (const _ of mapInBatches(entries, ([key, content]) => s3.put(key, content)));
    },
  };

  let stop = async () => {};
  afterAll(() => stop());
  beforeAll(async () => {
    const remedy = 'Install SeaweedFS, or micromamba.';
    const weed = await findProgram({ name: 'weed', condaPackage: 'seaweedfs', remedy }, () => {});
    const folder = mkdtempSync(join(tmpdir(), 'gapfree-s3-'));
    const ports = [];
    const args = ['server', `-dir=${folder}`, `-ip=${loopback}`, `-ip.bind=${loopback}`, '-s3'];
    for (const part of parts) {
      for (const flag of ['port', 'port.grpc']) {
        ports.push(await choosePort([], ports));
        args.push(`-${part}.${flag}=${ports.at(-1)}`);
      }
    }
    args.push('-master.telemetry=false', '-s3.port.iceberg=0');
    // By default the number of volumes, of 30 GB each, depends on the free disk space.
    args.push('-volume.max=100', '-master.volumeSizeLimitMB=64');
    args.push(`-filer.localSocket=${folder}/filer.sock`, `-s3.localSocket=${folder}/s3.sock`);
    useEndpoint(ports[0]);

    const server = spawn(weed, args, { cwd: folder, stdio: 'ignore' });
    const exited = once(server, 'exit');
    // It takes 25 s to obey SIGTERM.
    const kill = () => server.kill('SIGKILL');
    process.once('exit', kill);
    stop = async () => {
      kill();
      await exited;
      rmSync(folder, { recursive: true });
      for (const [at, part] of parts.entries()) {
        rmSync(`/tmp/seaweedfs-${part}-grpc-${ports[2 * at + 1]}.sock`, { force: true });
      }
    };
    s3.client = new S3({ forcePathStyle: true, requestChecksumCalculation: 'WHEN_REQUIRED' });
    await onceReady(() => s3.client.createBucket({ Bucket: bucket }));
  });
  return s3;
}
