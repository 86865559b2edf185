import { Injectable } from '@nestjs/common';
import { ClientError } from '../../../../platform/errors/client-error';
import type { DomainList } from '../../../domains/domain-list';
import { addToHistory } from '../../../events/history/history.repository';
import { CodeTaken } from '../../../urls/writer/url-checks';
import { toEvent } from '../../../urls/writer/url-history';
import { UrlWriter } from '../../../urls/writer/url-writer';
import type { Write } from '../../../urls/writer/write';
import { RowProblem, type Run } from '../importer';
import type { FileLink, Step } from './url-links';
import { nameOfCode, type UrlPlanner } from './url-planner';
import { UrlsImportRepository } from './urls-import.repository';

const EDITS_AT_ONCE = 200;

/** Has a batch of links planned, and `UrlWriter` carry the plan out. A step that the writer refuses becomes a refusal. */
@Injectable()
export class UrlSteps {
  constructor(
    private readonly writer: UrlWriter,
    private readonly imported: UrlsImportRepository,
  ) {}

  async carryOut(
    run: Run,
    links: FileLink[],
    planner: UrlPlanner,
    domains: DomainList,
  ): Promise<void> {
    const write = writeOf(run, domains);
    const take = async (steps: Step[]): Promise<void> => {
      await this.update(run, write, steps);
      await this.create(run, write, steps);
      planner.remember(steps);
    };
    const coded = links.filter(({ values }) => values.short_code);
    if (planner.expectsNew) {
      // Trying is then quicker than looking first. Those that fail are planned again.
      await take(planner.plan(coded, []));
      for (const link of coded) if (!link.step?.result) link.step = undefined;
    }
    // Those with no code are last, as they are compared with the destinations that the others leave.
    for (const group of [coded, links.filter(({ values }) => !values.short_code)]) {
      for (let waiting; (waiting = group.filter(({ step }) => !step)).length > 0;) {
        const stored = await (group === coded
          ? this.imported.withCodes(run.transaction, waiting, planner.updates)
          : this.imported.withDestinations(run.transaction, waiting));
        await take(planner.plan(waiting, stored));
      }
    }
    planner.expectsNew = coded.every(({ step }) => !step?.url);
    await this.imported.tidy(links.length);
  }

  private async create(run: Run, write: Write, all: Step[]): Promise<void> {
    const steps = all.filter(({ result }) => result === 'imported');
    const drafts = steps.map(({ link: { domain, values } }) => ({
      caller: run.caller,
      domain,
      values,
    }));
    const written = await this.writer.create(write, drafts);
    for (const [at, step] of steps.entries()) {
      const outcome = written[at];
      if (outcome instanceof ClientError) refuse(step, problemOf(step.link, outcome));
      else step.made = outcome?.url;
    }
    await this.imported.addPast(run, steps);
  }

  private async update(run: Run, write: Write, steps: Step[]): Promise<void> {
    const edits = steps.flatMap((step) => {
      const { result, url, changes } = step;
      return result === 'updated' && url && changes ? { step, url, changes } : [];
    });
    // In parts, so that the database writes one while the next is checked.
    while (edits.length > 0) {
      const part = edits.splice(0, EDITS_AT_ONCE);
      for (const [{ step }, error] of await this.writer.update(write, run.caller, part))
        refuse(
          step,
          (error instanceof CodeTaken ? new RowProblem(error.message) : RowProblem.of(error)).under(
            'Not updated',
          ),
        );
    }
  }
}

function refuse({ link }: Step, problem: RowProblem): void {
  link.step = { link, problems: [problem] };
}

function problemOf(link: FileLink, error: ClientError): RowProblem {
  const taken = 'belongs to a different link';
  if (error instanceof CodeTaken)
    return new RowProblem(`${nameOfCode(link, error.taken)} ${taken}`, 'short_code');
  if (error.code !== 'taken') return RowProblem.of(error);
  return new RowProblem(
    `The id ${String(link.values.id)} ${taken}. Clear it to get a new one`,
    'id',
  );
}

function writeOf(run: Run, domains: DomainList): Write {
  const { transaction, behind } = run;
  return {
    transaction,
    domains: () => domains,
    newIds: (count) => run.newIds('urls', count),
    // The lock would last until the import ends, and stop every request with `reuse`.
    takeTurns: () => Promise.resolve(),
    send: (statement) => Promise.resolve(behind(statement)),
    // There may be too many to queue, and an imported link was not made here.
    record: (entries) => {
      const updates = entries.filter(({ type }) => type === 'updated');
      behind(addToHistory(transaction, updates.map(toEvent)));
    },
  };
}
