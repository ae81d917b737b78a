import { printable } from '../model/ids';
import { lazy } from '../platform/lazy';
import { withRealFs } from '../platform/real-fs';
import { now } from '../platform/timers';
import { andThen, type MaybePromise } from '../model/values';
import { outcomes } from './outcomes';
import { lines, marks } from './progress';
import type { Reporter, ReportOptions } from './records';
import { Tally } from './tally';
import { Terminal, type View } from './terminal';
import { formatDuration } from './text';

/** What only a flag asks for. */
const requested = lazy(() => ({
  ...(require('./files') as typeof import('./files')),
  ...(require('./setup-show') as typeof import('./setup-show')),
  ...(require('./durations') as typeof import('./durations')),
  ...(require('./timeline/write') as typeof import('./timeline/write')),
}));

const github = lazy(() => require('./github') as typeof import('./github'));

/** The one reporter that these flags ask for. A reporter or a timeline path that will not do is a `UsageError`. */
export function openReporter(options: ReportOptions): MaybePromise<Reporter> {
  const { reporter: name, stream, files = [] } = options;
  const main =
    name === undefined
      ? ownReporter(options)
      : andThen(requested().namedReporter(name, stream), (reporter) => withViews(reporter, options));
  return files.length === 0 ? main : andThen(main, (reporter) => requested().withFiles(reporter, files));
}

function ownReporter(options: ReportOptions): Reporter {
  const started = now();
  const terminal = new Terminal(options);
  const { paint } = terminal;
  const tally = new Tally();
  const quiet = (options.verbosity ?? 0) < 0;
  const progress = quiet || showsSetups(options) ? [] : [progressView(options, terminal, tally)];
  const views: View[] = [tally, ...progress, outcomes(terminal, quiet), ...requestedViews(options, terminal)];
  if (options.githubWorkspace !== undefined) views.push(github().annotations(terminal, options.githubWorkspace));
  return {
    needs: { instances: needsInstances(options) },
    report(record) {
      for (const view of views) view.report(record);
    },
    end({ stopped }) {
      try {
        endViews(views);
      } finally {
        const why = stopped ? paint('yellow', ` (${printable(stopped)})`) : '';
        const time = paint('dim', ` in ${formatDuration(now() - started)}`);
        terminal.paragraph([tally.summary(paint, options.setupPlan) + time + why]);
        terminal.flush();
      }
    },
  };
}

/** Programs read what node:test's reporters write, so the views go to stderr. */
function withViews(reporter: Reporter, options: ReportOptions): Reporter {
  const terminal = new Terminal({ ...options, stream: process.stderr });
  const views = requestedViews(options, terminal);
  return {
    needs: { ...reporter.needs, instances: needsInstances(options) },
    report(record) {
      reporter.report(record);
      for (const view of views) view.report(record);
    },
    async end(run) {
      await reporter.end(run);
      endViews(views);
      terminal.flush();
    },
  };
}

/** They read sources and write files, and a test may have left `fs` mocked. */
function endViews(views: readonly View[]): void {
  withRealFs(() => views.forEach((view) => view.end?.()));
}

/** Under `-s` a test's own lines would break up a row of marks. */
function progressView({ verbosity = 0, uncaptured }: ReportOptions, terminal: Terminal, tally: Tally): View {
  return verbosity > 0 || uncaptured ? lines(terminal, tally) : marks(terminal, tally);
}

function showsSetups({ setupShow, setupPlan }: ReportOptions): boolean {
  return Boolean(setupShow || setupPlan);
}

function needsInstances(options: ReportOptions): boolean {
  return showsSetups(options) || options.durations !== undefined || options.timeline !== undefined;
}

function requestedViews(options: ReportOptions, terminal: Terminal): View[] {
  const views: View[] = [];
  if (showsSetups(options)) views.push(requested().setupShow(terminal));
  if (options.durations !== undefined) views.push(requested().durations(terminal, options.durations));
  if (options.timeline !== undefined) views.push(requested().timeline(terminal, options.timeline));
  return views;
}
