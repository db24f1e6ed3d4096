import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/project.js';

const inDocs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const readProse = (file) => readFileSync(file, 'utf8').replace(/^```.*?^```/gms, '');

const listAnchors = (file) =>
  [...readProse(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(['README.md', 'CONTRIBUTING.md', ...inDocs.map((name) => `docs/${name}`)])(
  'each link in %s leads to a file and a heading',
  (page) => {
    const links = [...readProse(join(ROOT, page)).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, path, anchor]) => {
      const file = path ? join(ROOT, dirname(page), path) : join(ROOT, page);
      return !existsSync(file) || (anchor && !listAnchors(file).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  },
);
