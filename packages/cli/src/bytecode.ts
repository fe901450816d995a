import { readFileSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

function scriptOf(file: string, source: Buffer, cachedData?: Buffer): Script {
  const wrapped = `(function (exports, require, module) {${source.toString()}\n})`;
  return new Script(wrapped, { filename: file, cachedData });
}

/** Bytecode fits only the Node that made it. */
function bytecodePath(file: string): string {
  return `${file}.${process.version}-${process.platform}-${process.arch}.bytecode`;
}

/** Compiles all of a CommonJS file, and stores that beside it, after a copy of the source. */
export function storeBytecode(file: string): void {
  const source = readFileSync(file);
  setFlagsFromString('--no-lazy');
  const script = scriptOf(file, source);
  setFlagsFromString('--lazy');
  writeFileSync(bytecodePath(file), Buffer.concat([source, script.createCachedData()]));
}

/** V8 itself compares only the source's length, so it would run old code after a small patch. */
function storedBytecode(file: string, source: Buffer): Buffer | undefined {
  try {
    const stored = readFileSync(bytecodePath(file));
    return stored.subarray(0, source.length).equals(source)
      ? stored.subarray(source.length)
      : undefined;
  } catch {
    return undefined;
  }
}

/** A CommonJS file as a script that gives its module function: precompiled, if that fits. */
export function compileModule(file: string): Script {
  const source = readFileSync(file);
  return scriptOf(file, source, storedBytecode(file, source));
}
