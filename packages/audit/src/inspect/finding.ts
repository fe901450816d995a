export interface Finding {
  readonly kind: string;
  /** An error means that a promise was broken; a warning, that the history is untidy. */
  readonly severity: 'error' | 'warning';
  readonly tag: string;
  readonly message: string;
  readonly remedy: string;
}

function finder(severity: Finding['severity']) {
  return (kind: string, tag: string, message: string, remedy: string): Finding => ({
    kind,
    severity,
    tag,
    message,
    remedy,
  });
}

export const errorFinding = finder('error');
export const warningFinding = finder('warning');
