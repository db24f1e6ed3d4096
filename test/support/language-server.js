// Talks to yaml-language-server, which VS Code, Neovim and Zed use for YAML, as an editor does.
import { fork } from 'node:child_process';
import { fileURLToPath, pathToFileURL } from 'node:url';

const SERVER = fileURLToPath(
  new URL('../../node_modules/yaml-language-server/out/server/src/server.js', import.meta.url),
);

/** With both stores off, the server fetches nothing. */
const SETTINGS = {
  validate: true,
  hover: true,
  completion: true,
  schemaStore: { enable: false },
  kubernetesCRDStore: { enable: false },
};

const toSchemasSetting = (schemaFile) => (schemaFile ? { [pathToFileURL(schemaFile)]: '*.yaml' } : {});

/** Starts a server that applies the schema in `schemaFile` to every YAML file. Without one, a file's first line decides. */
export async function startLanguageServer(schemaFile) {
  const child = fork(SERVER, ['--node-ipc'], { execArgv: [], env: { ...process.env, NODE_V8_COVERAGE: '' } });
  const send = (message) => child.send({ jsonrpc: '2.0', ...message });
  const waiting = new Map();
  const waitFor = (id) => new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
  let schemas = toSchemasSetting(schemaFile);
  child.on('message', ({ id, method, params, result, error }) => {
    if (method === 'textDocument/publishDiagnostics') waiting.get(params.uri)?.resolve(params.diagnostics);
    else if (method === 'workspace/configuration') {
      send({
        id,
        result: params.items.map(({ section }) => (section === 'yaml' ? { ...SETTINGS, schemas } : {})),
      });
      waiting.get('configured')?.resolve();
    } else if (method && id !== undefined) send({ id, result: null });
    else if (error) waiting.get(id).reject(new Error(error.message));
    else waiting.get(id)?.resolve(result);
  });
  child.on('exit', () => {
    for (const { reject } of waiting.values()) reject(new Error('The language server has ended.'));
  });

  let count = 0;
  function request(method, params) {
    send({ id: ++count, method, params });
    return waitFor(count);
  }
  await request('initialize', {
    processId: process.pid,
    rootUri: null,
    capabilities: { workspace: { configuration: true } },
  });
  send({ method: 'initialized', params: {} });
  await waitFor('configured');

  const openUris = [];

  /** Closes all files, and applies another schema to those that are opened from now on. */
  async function useSchema(file) {
    for (const uri of openUris.splice(0))
      send({ method: 'textDocument/didClose', params: { textDocument: { uri } } });
    schemas = toSchemasSetting(file);
    send({ method: 'workspace/didChangeConfiguration', params: { settings: {} } });
    await waitFor('configured');
  }

  /** Opens a text as a new file in `dir`. A `‸` in it marks the cursor. */
  async function open(text, dir = '/') {
    const uri = pathToFileURL(`${dir}/${++count}.yaml`).href;
    openUris.push(uri);
    const lines = text.split('‸')[0].split('\n');
    const at = {
      textDocument: { uri },
      position: { line: lines.length - 1, character: lines.at(-1).length },
    };
    let version = 1;
    const content = text.replace('‸', '');
    send({
      method: 'textDocument/didOpen',
      params: { textDocument: { uri, languageId: 'yaml', version, text: content } },
    });
    const diagnostics = await waitFor(uri);
    return {
      /** Each underline as `line: message`, counting lines from 1. */
      underlines: diagnostics.map(({ range, message }) => `${range.start.line + 1}: ${message}`),
      complete: async () => (await request('textDocument/completion', at)).items.map(({ label }) => label),
      hover: async () => (await request('textDocument/hover', at))?.contents.value,
      /** Sends the text again, as after a keystroke. It resolves when the server has checked it. */
      touch() {
        send({
          method: 'textDocument/didChange',
          params: { textDocument: { uri, version: ++version }, contentChanges: [{ text: content }] },
        });
        return waitFor(uri);
      },
    };
  }
  return { open, useSchema, stop: () => child.kill() };
}
