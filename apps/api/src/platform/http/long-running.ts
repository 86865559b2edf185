import { type CallHandler, type ExecutionContext, UseInterceptors } from '@nestjs/common';
import { RequestTrace } from '@waypost/observability';
import type { IncomingMessage } from 'node:http';

/**
 * Lifts the time limit of a route whose work grows with the number of links. A timeout would
 * report a failure while the work went on to succeed. List its path in nginx.conf too.
 */
export function LongRunning(): MethodDecorator {
  return UseInterceptors({
    intercept(context: ExecutionContext, next: CallHandler) {
      const request = context.switchToHttp().getRequest<IncomingMessage>();
      RequestTrace.of(request).longRunning = true;
      return next.handle();
    },
  });
}
