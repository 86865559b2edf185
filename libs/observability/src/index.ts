export { TimedAs, Trace } from './checkpoint.interceptor';
export { FrameworkLogger } from './framework-logger';
export { ObservabilityModule } from './observability.module';
export { atScrape } from './request-metrics';
export { RequestRecorder } from './request-recorder';
export { type Checkpoints, RequestTrace } from './request-trace';
