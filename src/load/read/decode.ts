import { printable } from '../../errors/wording.js';
import { Text } from './text.js';

/** UTF-16 shows in its byte-order mark or, without one, in the zero half of a first ASCII character. */
function encodingOf([first, second]: Buffer): 'utf8' | 'utf16le' | 'utf16be' {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf16be' : 'utf8';
}

/** Decodes UTF-8 or UTF-16 into text with `\n` line ends and no byte-order mark. Nothing is ever replaced. */
export function decode(file: string, bytes: Buffer): Text {
  const tidy = (raw: string) => new Text(file, raw.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n'));
  const failAfter = (good: string, reason: string) => {
    const text = tidy(good);
    return text.error(text.content.length, `${reason} Save the file as UTF-8.`);
  };

  const encoding = encodingOf(bytes);
  let raw: string;
  if (encoding === 'utf8') {
    raw = bytes.toString();
    if (raw.includes('\ufffd')) {
      const again = Buffer.from(raw);
      const bad = again.findIndex((byte, i) => byte !== bytes[i]);
      if (bad >= 0) {
        throw failAfter(
          bytes.toString('utf8', 0, bad),
          'this is not valid UTF-8; a legacy code page, perhaps.',
        );
      }
    }
  } else {
    const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    raw = (encoding === 'utf16be' ? units.swap16() : units).toString('utf16le');
    const bad = units.length < bytes.length ? raw.length : raw.search(/\p{Surrogate}/u);
    if (bad >= 0) throw failAfter(raw.slice(0, bad), 'this is not valid UTF-16.');
  }

  // biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
  const control = /[\0-\x08\x0b\x0c\x0e-\x1f]/.exec(raw);
  if (control) {
    const reason = `the control character ${printable(control[0])} cannot stand here; is this UTF-32, or not text?`;
    throw failAfter(raw.slice(0, control.index), reason);
  }
  return tidy(raw);
}
