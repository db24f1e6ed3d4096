import ajv from 'ajv/package.json' with { type: 'json' };
import formats from 'ajv-formats/package.json' with { type: 'json' };

/** The versions that generated code depends on. */
export const AJV_VERSIONS = `${ajv.version} ${formats.version}`;
