import type { ReportRecord } from './records';

/** One part of a report. The parts share a terminal, and end in the order in which they are read. */
export interface View {
  report(record: ReportRecord): void;
  end?(): void;
}
