import { Injectable } from '@nestjs/common';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { Counter, Histogram } from 'prom-client';
import { CHECKPOINTS, NOT_PASSED, type RequestTrace } from './request-trace';

export const DURATION_BUCKETS = [
  0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30,
];

const COMMON_METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']);

/**
 * Figures are added up in plain numbers and handed over at each scrape, because prom-client
 * checks and hashes the labels at every increment.
 */
@Injectable()
export class RequestMetrics {
  private readonly checkpoints = CHECKPOINTS.map((checkpoint) => ({
    checkpoint,
    count: 0,
    micro: 0,
  }));
  private readonly byRoute = new Map<string, Series[]>();

  constructor(
    @InjectMetric('http_requests_total') requests: Counter,
    @InjectMetric('http_request_duration_seconds') durations: Histogram,
    @InjectMetric('checkpoints_total') passed: Counter,
    @InjectMetric('checkpoint_seconds_total') seconds: Counter,
  ) {
    atScrape(requests, () => {
      for (const { labels, count } of this.series) requests.inc(labels, count);
    });
    const describe = durations.get.bind(durations);
    durations.get = async () => ({
      ...(await describe()),
      values: this.series.flatMap(histogramOf),
    });
    atScrape(passed, () => {
      for (const { checkpoint, count } of this.checkpoints) passed.inc({ checkpoint }, count);
    });
    atScrape(seconds, () => {
      for (const { checkpoint, micro } of this.checkpoints)
        seconds.inc({ checkpoint }, micro / 1e6);
    });
  }

  countRequest(trace: RequestTrace, status: number): void {
    const method = COMMON_METHODS.has(trace.method) ? trace.method : 'OTHER';
    const { route } = trace;
    const known = this.byRoute.get(route) ?? [];
    let series = known.find(({ labels }) => labels.status === status && labels.method === method);
    if (!series) {
      series = { labels: { method, route, status }, count: 0, seconds: 0, buckets: [] };
      this.byRoute.set(route, [...known, series]);
    }
    series.count++;
    const seconds = trace.elapsed / 1e6;
    series.seconds += seconds;
    let bucket = 0;
    while (seconds > (DURATION_BUCKETS[bucket] ?? Infinity)) bucket++;
    series.buckets[bucket] = (series.buckets[bucket] ?? 0) + 1;
  }

  countCheckpoints({ spent }: RequestTrace): void {
    this.checkpoints.forEach((sum, at) => {
      const micro = spent[at] ?? NOT_PASSED;
      if (micro === NOT_PASSED) return;
      sum.count++;
      sum.micro += micro;
    });
  }

  private get series(): Series[] {
    return [...this.byRoute.values()].flat();
  }
}

interface Series {
  labels: { method: string; route: string; status: number };
  count: number;
  seconds: number;
  /** The requests that fell into each bucket and no lower one. */
  buckets: number[];
}

function histogramOf({ labels, count, seconds, buckets }: Series) {
  const metric = 'http_request_duration_seconds';
  let below = 0;
  return [
    ...[...DURATION_BUCKETS, '+Inf'].map((le, at) => ({
      metricName: `${metric}_bucket`,
      labels: { le, ...labels },
      value: (below += buckets[at] ?? 0),
    })),
    { metricName: `${metric}_sum`, labels, value: seconds },
    { metricName: `${metric}_count`, labels, value: count },
  ];
}

/** For a counter on a hot path, whose owner counts in a plain number. */
export function atScrape(counter: Counter, fill: () => void): void {
  Object.assign(counter, {
    collect: () => {
      counter.reset();
      fill();
    },
  });
}
