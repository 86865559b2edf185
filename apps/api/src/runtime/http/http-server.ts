import { Injectable, Logger } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { RequestRecorder, RequestTrace } from '@waypost/observability';
import type { Express } from 'express';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { Server as TcpServer } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { ClientError } from '../../platform/errors/client-error';
import { sendError } from '../../platform/errors/send-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { cannotListen } from './claim-port';
import { expressClasses } from './express-classes';
import { closeIdleConnections, KEEP_ALIVE_SECONDS } from './idle-connections';
import { InFlight } from './in-flight';
import { answerMalformedRequest } from './malformed-request';
import { Pacer } from './pacer';
import { RequestRouter } from './request-router';

const SWEEP_MS = 250;
/**
 * How long an open connection gets to send one more request, and be told to close. Cutting it can
 * fail a request, so the Nginx and Caddy in `infra` let an idle one go sooner.
 */
export const IDLE_GRACE_MS = 1000;

/** Clients that keep coming must not keep a stop from ending. */
const LONGEST_ACCEPTING_MS = 5000;

/** Nginx's status for a client that left before its answer. */
const CLIENT_LEFT = 499;

const stopped = (): ClientError =>
  new ClientError('unavailable', 'The server stopped before it had finished the request');

/** Listens, times requests out, records each once, and stops without failing any. */
@Injectable()
export class HttpServer {
  /** Requests received so far. */
  received = 0;
  private readonly server: Server;
  private readonly inFlight = new InFlight();
  private readonly pacer = new Pacer();
  private readonly timeoutMs: number;
  private readonly logger = new Logger(HttpServer.name);
  private closing = false;
  private accepted = 0;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly router: RequestRouter,
    private readonly recorder: RequestRecorder,
    adapterHost: HttpAdapterHost,
  ) {
    this.timeoutMs = settings.requestTimeoutSeconds * 1000;
    const options = {
      ...expressClasses(adapterHost.httpAdapter.getInstance<Express>()),
      headersTimeout: this.timeoutMs,
      // Only for bodies that are still arriving after their answer; the sweep is earlier.
      requestTimeout: this.timeoutMs + 5000,
      connectionsCheckingInterval: 1000,
    };
    this.server = createServer(options, (request, response) => void this.serve(request, response));
    this.server.on('connection', () => {
      this.accepted++;
      this.pacer.noteConnection();
    });
    closeIdleConnections(this.server, this.inFlight, KEEP_ALIVE_SECONDS);
    this.server.on('clientError', answerMalformedRequest);
  }

  async listen(): Promise<void> {
    const { host, port } = this.settings;
    await once(this.server.listen({ host, port, backlog: 4096 }), 'listening').catch(
      (error: unknown) => {
        throw cannotListen(host, port, error);
      },
    );
    setInterval(() => this.expire(this.timeoutMs), SWEEP_MS).unref();
  }

  /**
   * Finishes requests in flight, for at most `patienceMs`.
   * @param letIn gives a waiting connection the time to be accepted. Closing the port resets those.
   */
  async close(patienceMs: number, letIn?: () => Promise<void>): Promise<void> {
    const started = performance.now();
    const took = (): number => performance.now() - started;
    this.closing = true;
    for (const { response } of this.inFlight.all()) response.shouldKeepAlive = false;
    const acceptingMs = Math.min(LONGEST_ACCEPTING_MS, patienceMs / 2);
    for (let seen = -1; letIn && seen < this.accepted && took() < acceptingMs;) {
      seen = this.accepted;
      await letIn();
    }
    // Node's own close() also cuts idle connections, failing a request that is on its way.
    TcpServer.prototype.close.call(this.server);

    const graceEnds = took() + IDLE_GRACE_MS;
    while (took() < patienceMs) {
      const graceOver = took() > graceEnds;
      // Timers run before sockets are read, and a process that was held up has requests waiting.
      await nextTurn();
      if (this.inFlight.size === 0 && (graceOver || (await this.connections()) === 0)) break;
      await sleep(20);
    }
    this.expire(0);
    this.server.closeAllConnections();
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const trace = new RequestTrace(request);
    this.received++;
    if (this.closing) response.shouldKeepAlive = false;
    const exchange = this.inFlight.add(response, trace);
    try {
      const turn = this.pacer.wait();
      if (turn) await turn;
      await this.router.route(request, response, trace);
    } catch (error) {
      this.logger.error(error);
      sendError(response, trace, error);
    }
    this.inFlight.remove(exchange);
    this.recorder.record(trace, response.headersSent ? response.statusCode : CLIENT_LEFT);
  }

  /** One sweep instead of a timer per request. An answer that has begun may take its time. */
  private expire(ageMs: number): void {
    const startedBy = performance.now() - ageMs;
    for (const { response, trace } of this.inFlight.all()) {
      if (trace.startedAt > startedBy) continue;
      // Node never closes a pipelined response whose connection is lost before its turn.
      if (response.req.socket.destroyed) response.emit('close');
      if (response.headersSent || (ageMs > 0 && trace.longRunning && response.req.complete))
        continue;
      response.shouldKeepAlive = false;
      sendError(response, trace, ageMs > 0 ? this.timeoutOf(response.req) : stopped());
    }
  }

  private timeoutOf({ complete }: IncomingMessage): ClientError {
    const limit = `${this.settings.requestTimeoutSeconds} s`;
    return complete
      ? new ClientError('unavailable', `The request timed out after ${limit}`)
      : new ClientError('request_timeout', `The request did not arrive within ${limit}`);
  }

  private connections(): Promise<number> {
    return new Promise((resolve) => this.server.getConnections((_, count) => resolve(count)));
  }
}
