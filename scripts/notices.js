import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

/** Writes the licence of each package that one of `files`, now copied into dist/, belongs to. */
export function writeNotices(files) {
  const folders = new Set(
    [...files].map((file) => /.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)[0]),
  );
  const notices = [...folders].map((folder) => {
    const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const texts = readdirSync(folder).filter((file) => /^licen[cs]e|notice/i.test(file));
    if (texts.length === 0) throw new Error(`${name} has no licence file`);
    return [`# ${name} ${version}`, ...texts.map((file) => readFileSync(`${folder}/${file}`, 'utf8'))].join(
      '\n\n',
    );
  });
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.sort().join('\n\n'));
}
