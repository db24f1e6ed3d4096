// Runs the code of a compiled file, behind one line that sets up its scope. With `import { rate } from './helper.js'`:
//
//   const { System } = module.linker; require = module.linker.require; let rate;
//   module.linker.ready((specifier) => import(specifier), [(_rate) => rate = _rate]);
//
// The code itself reads `helper_1.rate`. The variable `rate` is there for a debugger, which looks for the name in the source.

import { Module } from 'node:module';
import type { ImportedName } from './names.js';
import type { Binding } from './namespace.js';

/** A variable with one of these names would hide what the compiler's code relies on. */
const isReservedName = (name: string) =>
  name in globalThis || ['System', 'module', 'exports', 'require', '__dirname', '__filename'].includes(name);

type Assign = (value: unknown) => void;

export class FileScope {
  /** Node keeps a source map for as long as this object lives. */
  readonly module: Module;
  /** Node's own `import()`, as called from this file. `run` sets it. */
  import!: (specifier: string) => Promise<unknown>;
  readonly #variables: ImportedName[];
  #assigners: Assign[] = [];

  constructor(
    readonly file: string,
    imports: readonly ImportedName[],
  ) {
    this.module = Object.assign(new Module(file), { filename: file });
    this.#variables = imports.filter(({ alias }) => !isReservedName(alias));
  }

  run(code: string, globals: { System: object; require: NodeJS.Require }): void {
    const ready = (importFromFile: FileScope['import'], assigners: Assign[]) => {
      this.import = importFromFile;
      this.#assigners = assigners;
    };
    const names = this.#variables.map(({ alias }) => alias);
    const prelude = [
      'const { System } = module.linker; require = module.linker.require;',
      ...names.map((name) => `let ${name};`),
      `module.linker.ready((specifier) => import(specifier), [${names.map((name) => `(_${name}) => ${name} = _${name}`)}]);`,
    ];
    Object.assign(this.module, { linker: { ...globals, ready } });
    // `_compile` is how Node itself runs a CommonJS file. It registers the source map, which `node:vm` would not.
    Reflect.get(this.module, '_compile').call(this.module, prelude.join('') + code, this.file, 'commonjs');
  }

  /** Keeps the variable of an import, if the file has one, at the value of `binding`. */
  showInDebugger(specifier: string, name: string, binding: Binding): void {
    for (const [index, variable] of this.#variables.entries()) {
      if (variable.specifier !== specifier || variable.name !== name) continue;
      const update = () => this.#assigners[index]?.(binding.peek());
      binding.watchers?.push(update);
      update();
    }
  }
}
