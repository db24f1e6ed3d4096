export const SPREADSHEET_NAMESPACE = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';

const XML_ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '\t',
  '\n': '\n',
  '\r': '&#13;',
};

/** Markup, and what XML cannot hold, such as half of a character. */
const UNSAFE_IN_XML = /[&<>"\p{Cc}\p{Cs}\ufffe\uffff]/u;

/**
 * The first `_` of text that a reader would take for an escape. Excel does so for `_x0041_`, and LibreOffice for `_x41_`
 * too. The closing `_` may also come from the escape of the next character.
 */
const LOOKS_LIKE_AN_ESCAPE = /_(?=x[\da-fA-F]{1,4}(?![\t\n\r])[_\p{Cc}\p{Cs}\ufffe\uffff])/u;

const NEEDS_XML_ESCAPE = new RegExp(`${UNSAFE_IN_XML.source}|${LOOKS_LIKE_AN_ESCAPE.source}`, 'u');
const EACH_XML_ESCAPE = new RegExp(NEEDS_XML_ESCAPE, 'gu');

/** A character that XML cannot hold becomes `_x0001_`, which a spreadsheet reads as that character. */
export function escapeXml(text: string): string {
  if (!NEEDS_XML_ESCAPE.test(text)) return text;
  return text.replace(
    EACH_XML_ESCAPE,
    (char) => XML_ENTITIES[char] ?? `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}
