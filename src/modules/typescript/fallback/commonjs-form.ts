import type TypeScript from 'typescript-5';
import type { Compiler } from '../compiler.js';
import { isImportMeta } from '../syntax.js';

/** Mends the CommonJS that the compiler makes of an ES module, so that it uses the `__import` and `__meta` of install.ts. */
export function getCommonJsTransformer(ts: Compiler, context: TypeScript.TransformationContext) {
  function visit(node: TypeScript.Node): TypeScript.Node {
    if (isImportMeta(ts, node)) return ts.factory.createIdentifier('__meta');
    // A node without a position was written by the compiler.
    const isImport = node.pos < 0 && ts.isIdentifier(node) && node.text === 'require';
    return isImport ? ts.factory.createIdentifier('__import') : ts.visitEachChild(node, visit, context);
  }
  return (root: TypeScript.SourceFile) => ts.visitEachChild(root, visit, context);
}
