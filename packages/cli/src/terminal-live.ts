import { oneLine } from '@orb/core';

export interface Stream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly rows?: number;
  write(chunk: Buffer | string): unknown;
}

const CLEAR_LINE = '\r\x1b[K';
const LINE_UP = '\x1b[A';

/** Lines that stay at the foot of a terminal and are redrawn, while other text scrolls by above. */
export class LiveLines {
  private readonly lines = new Map<object, string>();
  private drawn = 0;
  private holds = 0;
  private waiting = '';

  constructor(private readonly stream: () => Stream) {}

  /** Shows, changes or with `undefined` removes the line of one piece of work. */
  set(owner: object, line: string | undefined): void {
    if (this.lines.get(owner) === line) return;
    if (line === undefined) this.lines.delete(owner);
    else this.lines.set(owner, line);
    this.print('');
  }

  /** `text` is whole lines. */
  print(text: string): void {
    this.waiting += text;
    if (this.holds > 0) return;
    const shown = this.fitting();
    const all = this.erase() + this.waiting + shown.join('\n');
    [this.waiting, this.drawn] = ['', shown.length];
    if (all !== '') this.stream().write(all);
  }

  /** Leaves the terminal to another program, and prints afterwards what came meanwhile. */
  async holding<T>(work: () => Promise<T>): Promise<T> {
    if (this.drawn > 0) this.stream().write(this.erase());
    [this.drawn, this.holds] = [0, this.holds + 1];
    try {
      return await work();
    } finally {
      this.holds--;
      this.print('');
    }
  }

  private erase(): string {
    return Array<string>(this.drawn).fill(CLEAR_LINE).join(LINE_UP);
  }

  /** A line that wraps or scrolls away cannot be cleared. A terminal of unknown size reports 0. */
  private fitting(): string[] {
    const { columns, rows } = this.stream();
    const room = Math.max(2, Math.floor((rows || 24) / 3));
    const all = [...this.lines.values()];
    const shown =
      all.length > room ? [...all.slice(0, room - 1), `and ${all.length - room + 1} more`] : all;
    return shown.map((line) => oneLine(line, (columns || 80) - 1));
  }
}
