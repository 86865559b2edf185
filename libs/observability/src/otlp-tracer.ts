import type { OnModuleDestroy } from '@nestjs/common';
import * as otel from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-grpc';
import { resourceFromAttributes } from '@opentelemetry/resources';
import {
  AlwaysOnSampler,
  BasicTracerProvider,
  BatchSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import type { RequestTrace } from './request-trace';
import type { Tracer, TracingSettings } from './tracer';

const CHILD_SPANS: Record<string, [name: string, attributes: otel.Attributes] | undefined> = {
  cache_get: ['cache get', {}],
  cache_set: ['cache set', {}],
  db_read: ['query', { 'db.system.name': 'postgresql' }],
};

/**
 * Builds spans from a request's checkpoints once it has ended. By then its status is known, so
 * every failure can be traced, and a request that is not traced has cost one random number.
 */
export class OtlpTracer implements Tracer, OnModuleDestroy {
  private readonly provider: BasicTracerProvider;
  private readonly tracer: otel.Tracer;

  constructor(private readonly settings: TracingSettings) {
    const exporter = new OTLPTraceExporter({ url: settings.endpoint });
    this.provider = new BasicTracerProvider({
      resource: resourceFromAttributes({ 'service.name': settings.service }),
      sampler: new AlwaysOnSampler(),
      // Its queue is bounded, and drops spans while the endpoint is away.
      spanProcessors: [new BatchSpanProcessor(exporter, { scheduledDelayMillis: 1000 })],
    });
    this.tracer = this.provider.getTracer('waypost');
  }

  onModuleDestroy(): Promise<void> {
    return this.provider.shutdown().catch(() => undefined);
  }

  record(trace: RequestTrace, status: number): string | undefined {
    const { parent, method, route } = trace;
    const sampled = parent ? parent.sampled : Math.random() < this.settings.ratio;
    if (!sampled && status < 500) return parent?.traceId;

    const caller = parent
      ? otel.trace.setSpanContext(otel.ROOT_CONTEXT, { ...parent, traceFlags: 1, isRemote: true })
      : otel.ROOT_CONTEXT;
    const attributes = {
      'http.request.method': method,
      'http.route': route,
      'http.response.status_code': status,
      'url.path': trace.path.slice(0, 512),
      'waypost.request_id': trace.id,
    };
    let at = Date.now() - trace.elapsed / 1000;
    const options = { kind: otel.SpanKind.SERVER, startTime: at, attributes };
    const span = this.tracer.startSpan(`${method} ${route}`, options, caller);
    const within = otel.trace.setSpan(caller, span);

    for (const [checkpoint, milliseconds] of Object.entries(trace.timings)) {
      const child = CHILD_SPANS[checkpoint];
      if (child) {
        const childOptions = { kind: otel.SpanKind.CLIENT, startTime: at, attributes: child[1] };
        this.tracer.startSpan(child[0], childOptions, within).end(at + milliseconds);
      }
      at += milliseconds;
    }
    if (status >= 500) span.setStatus({ code: otel.SpanStatusCode.ERROR });
    span.end(at);
    return span.spanContext().traceId;
  }
}
