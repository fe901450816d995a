export interface Progress {
  advance(bytes: number): void;
  finish(): void;
}

/** Where running work tells the user what it is doing. Results are returned, never reported. */
export interface Reporter {
  info(message: string): void;
  warn(message: string): void;
  /** A build's own output, passed through. */
  output(chunk: Buffer | string): void;
  progress(label: string, totalBytes: number): Progress;
}
