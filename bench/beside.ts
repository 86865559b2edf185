import pLimit from 'p-limit';
import { buildCommit } from '../test/support/commits';
import { median, printTable } from './report';
import type { Rig } from './rig';
import { measure, redirectsOn } from './throughput';
import { type Load, type Result, wrk } from './wrk';

const FIGURES = {
  rate: 'Redirects a second',
  serviceMicroseconds: "The service's µs",
  postgresMicroseconds: "PostgreSQL's µs",
  bytes: 'Bytes',
  megabytes: 'Resident MB',
} as const;

const TURN_SECONDS = 3;
const oneAtATime = pLimit(1);

/** The load in short turns, between those of the other side. Its latencies are the first turn's. */
async function inTurns(load: Load): Promise<Result> {
  const turns: Result[] = [];
  while (turns.length < load.seconds / TURN_SECONDS)
    turns.push(await oneAtATime(() => wrk({ ...load, seconds: TURN_SECONDS })));
  // The work that follows a load must not fall into the other side's last turn.
  await oneAtATime(() => undefined);
  const sum = (key: keyof Result) => turns.reduce((total, turn) => total + turn[key], 0);
  return { ...(turns[0] as Result), rate: sum('rate') / turns.length, errors: sum('errors') };
}

/** Loads an earlier commit and the working tree by turns, so that the machine's swings hit both alike. */
export async function beside(
  rig: Rig,
  { commit, runs }: { commit: string; runs: number },
): Promise<void> {
  const rigs = [await rig.startRival(buildCommit(commit)), rig];
  const contenders = await Promise.all(rigs.map((each) => redirectsOn(each, '')));
  const round = (seconds: number) =>
    Promise.all(contenders.map((each) => measure(each.rig, each, seconds, inTurns)));
  await round(9);
  const rounds: Awaited<ReturnType<typeof round>>[] = [];
  while (rounds.length < runs) rounds.push(await round(15));
  if (rounds.flat().some((run) => run.errors > 0 || run.stored !== run.served))
    process.exitCode = 1;

  printTable(
    ['For a click', commit, 'Now', 'Ratio', 'Least and most'],
    (Object.keys(FIGURES) as (keyof typeof FIGURES)[]).map((figure) => {
      const pairs = rounds.map((both) => both.map((run) => run[figure]));
      const ratios = pairs.map(([then = NaN, now = NaN]) => now / then);
      return [
        FIGURES[figure],
        ...[0, 1].map((side) => median(pairs.map((pair) => pair[side] ?? NaN)).toFixed(1)),
        median(ratios).toFixed(2),
        `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
      ];
    }),
  );
}
