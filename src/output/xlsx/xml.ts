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

/** Markup; what XML cannot hold, such as half of a character; and the `_` of text that looks like an escape. */
const NEEDS_XML_ESCAPE = /[&<>"\p{Cc}\p{Cs}\ufffe\uffff]|_(?=[xX][\da-fA-F]{1,4})/u;
const EACH_XML_ESCAPE = new RegExp(NEEDS_XML_ESCAPE, 'gu');

/** A character that XML cannot hold becomes `_x0001_`, which a spreadsheet reads as that character. */
export function escapeXml(text: string): string {
  if (!NEEDS_XML_ESCAPE.test(text)) return text;
  return text.replace(
    EACH_XML_ESCAPE,
    (char) => XML_ENTITIES[char] ?? `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}
