// Joins the JavaScript of src/ into a few files in dist/, as ES modules or as CommonJS.
import { chmodSync, readFileSync } from 'node:fs';
import { build } from 'rolldown';
import { esmExternalRequirePlugin } from 'rolldown/plugins';

const { imports, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const LIBRARY = {
  index: 'src/index.ts',
  runtime: 'src/built/index.ts',
  keywords: 'src/json-schema/keywords.ts',
};

const TARGETS = {
  esm: {
    dir: 'dist',
    input: { ...LIBRARY, portable: 'src/portable.ts', bin: 'src/cli/bin.ts' },
    // As a package, this would add 20 ms to the start of a TypeScript report.
    copiedIn: ['import-meta-resolve'],
  },
  // Jest cannot require an ES module, so the dependencies that exist only in that form are copied in.
  cjs: { dir: 'dist/cjs', input: LIBRARY, copiedIn: ['import-meta-resolve', 'string-width'] },
};

// Node pays for each file that it loads. So what every start needs goes into two chunks: one for any host, one for Node.
// A third runs reports, and a fourth has what a TypeScript report needs. The files after `?!` are entry points, or are
// loaded only when they are needed.
const GROUPS = [
  {
    name: 'runtime',
    test: /src[\\/](?:errors|util|json-schema|params|core|built)[\\/](?!index|keywords|standard[\\/]|compile-rules|subschemas|form-schema|params-schema|static-params|lost-context|describe)/,
    priority: 3,
  },
  { name: 'running', test: /src[\\/](?:output|run)[\\/](?!table|html|shown|xlsx)/, priority: 2 },
  { name: 'load', test: /src[\\/]node[\\/]create-locator\.ts/, priority: 1 },
  { name: 'typescript', test: /src[\\/]modules[\\/]typescript[\\/](?!compiled-app|outputs)/, priority: 0 },
];

/** We use only cosmiconfig's search. Its loaders require `typescript`, which would stop a user's bundler. */
function dropCosmiconfigLoaders() {
  let isDropped = false;
  return {
    name: 'drop-cosmiconfig-loaders',
    load(id) {
      if (!/cosmiconfig[\\/]dist[\\/]loaders\.js$/.test(id)) return null;
      isDropped = true;
      return 'module.exports = {};';
    },
    buildEnd(error) {
      if (!error && !isDropped)
        throw new Error('cosmiconfig has no dist/loaders.js any more. See src/config/find.ts.');
    },
  };
}

/**
 * To `import` a built-in module, Node reads every getter of it, and so loads streams, web crypto and more. This makes the
 * chunk with that name fetch the module itself instead. No line moves, so the source map stays right.
 */
function fetchBuiltinsDirectly(chunkName) {
  function toDeclaration(_line, whole, parts, id) {
    const targets = [whole, parts?.replaceAll(' as ', ': ')].filter(Boolean);
    return `const ${targets.map((target) => `${target} = process.getBuiltinModule(${id})`).join(', ')};`;
  }
  const line = /^import (?:(?:\* as )?([\w$]+),? )?(\{.*\} )?from ("node:.*");$/gm;
  return {
    name: 'fetch-builtins-directly',
    renderChunk: (code, { name }) =>
      name === chunkName ? { code: code.replace(line, toDeclaration), map: null } : null,
  };
}

/** Returns the files of node_modules that were copied into the bundle. */
export async function bundle(format) {
  const { dir, input, copiedIn } = TARGETS[format];
  const external = Object.keys({ ...dependencies, ...imports }).filter((name) => !copiedIn.includes(name));
  const { output } = await build({
    input,
    platform: 'node',
    external: (id) => external.some((name) => id === name || id.startsWith(`${name}/`)),
    // This is copied in, because loading it as a package would add a tenth to the start of a built catalogue.
    resolve: { alias: { 'fastest-levenshtein': 'fastest-levenshtein/esm/mod.js' } },
    plugins: [
      dropCosmiconfigLoaders(),
      format === 'esm' && fetchBuiltinsDirectly('typescript'),
      // cosmiconfig's `require` calls become imports, because a `createRequire` does not survive a user's bundler.
      format === 'esm' && esmExternalRequirePlugin({ external: ['fs', 'fs/promises', 'os', 'path'] }),
    ],
    preserveEntrySignatures: 'allow-extension',
    transform: { target: 'node20.19' },
    output: {
      format,
      dir,
      sourcemap: true,
      // dist/cjs is a package of its own, to which the `imports` of our package.json do not apply.
      paths: format === 'cjs' ? { '#jsonc': imports['#jsonc'].default } : {},
      chunkFileNames: 'chunks/[name]-[hash].js',
      codeSplitting: { groups: GROUPS },
      minifyInternalExports: false,
    },
  });
  if (format === 'esm') chmodSync('dist/bin.js', 0o755);
  return output.flatMap((chunk) => chunk.moduleIds ?? []).filter((id) => id.includes('node_modules'));
}
