import type { Reporter } from '@orb/core';
import { warningLine } from './terminal';

/** Of a longer log, a pane keeps the end. */
const KEPT_CHARACTERS = 500_000;

function mentions(message: string, component: string): boolean {
  return message.split(/[^\w@/.-]+/).some((word) => word.replace(/\/v\d.*|\.$/, '') === component);
}

/** What a run says about each of its components, kept apart. */
export class Panes {
  private readonly texts: Map<string, string>;

  constructor(components: readonly string[]) {
    this.texts = new Map(components.map((component) => [component, '']));
  }

  textOf(component: string): string {
    return (this.texts.get(component) ?? '').slice(-KEPT_CHARACTERS);
  }

  /** Passes everything on to `inner`, and tells `ended` of each component that is over. */
  recording(
    inner: Reporter,
    ended: (component: string, result: object) => void,
    subject?: string,
  ): Reporter {
    const keep = (text: string): void => this.add(subject ? [subject] : this.concerned(text), text);
    return {
      ...inner,
      info(message) {
        keep(`${message}\n`);
        inner.info(message);
      },
      warn(message) {
        keep(warningLine(message));
        inner.warn(message);
      },
      output(text) {
        keep(text);
        inner.output(text);
      },
      about: (component) => this.recording(inner.about?.(component) ?? inner, ended, component),
      ended: (result) => void (subject && ended(subject, result)),
    };
  }

  /** What is said of the whole run is for the components that it names, or else for all. */
  private concerned(text: string): string[] {
    const all = [...this.texts.keys()];
    const named = all.filter((component) => mentions(text, component));
    return named.length > 0 ? named : all;
  }

  private add(components: readonly string[], text: string): void {
    for (const component of components) {
      const whole = (this.texts.get(component) ?? '') + text;
      this.texts.set(
        component,
        whole.length > 2 * KEPT_CHARACTERS ? whole.slice(-KEPT_CHARACTERS) : whole,
      );
    }
  }
}
