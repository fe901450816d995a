export interface Progress {
  advance(bytes: number): void;
  finish(): void;
}

/** Work of unknown length, such as a build. */
export interface Work {
  update(detail: string): void;
  finish(): void;
}

/** Where running work tells the user what it is doing. Results are returned, never reported. */
export interface Reporter {
  info(message: string): void;
  warn(message: string): void;
  /** A build's own output, passed through. */
  output(text: string): void;
  progress(label: string, totalBytes: number): Progress;
  working?(label: string): Work;
  /** Keeps the terminal still during work that may ask for a passphrase or a password. */
  quietly?<T>(work: () => Promise<T>): Promise<T>;
  /** The reporter for one component's work, where several are under way at once. */
  about?(component: string): Reporter;
  /** Hears, on such a reporter, the component's entry of the report as soon as it is final. */
  ended?(result: object): void;
}

/** The same context, reporting on one component. */
export function reportingOn<T extends { readonly reporter: Reporter }>(
  context: T,
  component: string,
): T {
  return { ...context, reporter: context.reporter.about?.(component) ?? context.reporter };
}

export function mayPrompt<T>(reporter: Reporter, work: () => Promise<T>): Promise<T> {
  return reporter.quietly?.(work) ?? work();
}
