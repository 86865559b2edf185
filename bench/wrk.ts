import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const LINKS = 10_000;

export interface Load {
  url: string;
  kind: 'redirect' | 'ruled' | 'limited' | 'forwarded' | 'unknown' | 'read' | 'create';
  seconds: number;
  connections?: number;
  key?: string;
}

export interface Result {
  requests: number;
  rate: number;
  errors: number;
  p50: number;
  p99: number;
  p999: number;
}

export async function wrk({
  url,
  kind,
  seconds,
  connections = 64,
  key = '',
}: Load): Promise<Result> {
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '-s',
    join(__dirname, 'load.lua'),
    url,
    '--',
    kind,
    String(LINKS),
    key,
  ]);
  return JSON.parse(stdout.slice(stdout.lastIndexOf('{'))) as Result;
}
