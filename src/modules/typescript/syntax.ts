// Questions about a module's text.

import type TypeScript from 'typescript-5';
import type { Compiler } from './compiler.js';

/**
 * One import. It is `assigned` in `import a = require('a')`. The `specifier` of a `computed` one is its fixed parts around
 * a `*`.
 */
export interface ImportSite {
  specifier: string;
  how: 'static' | 'assigned' | 'lazy' | 'computed' | 'require';
}

/** What makes a file's meaning depend on who compiles it. */
export interface SourceTraits {
  decorators: boolean;
  parameterDecorators: boolean;
  /** It has class fields, which a compiler either defines or assigns. */
  fields: boolean;
  /** That would change their values: it has a field that the base sets, or one that reads a parameter property. */
  fieldsDecide: boolean;
  /** It is an ES module, yet uses `require`, `__dirname` or `__filename`. */
  commonJsNames: boolean;
}

/** The extensions `.cts` and `.mts` would make the compiler choose the format of its output by itself. */
export const toNeutralName = (file: string) => file.replace(/\.[cm]([jt]s)$/, '.$1');

export function listNodes(ts: Compiler, root: TypeScript.Node): TypeScript.Node[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

export const parseCode = (ts: Compiler, name: string, text: string) =>
  ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);

/** Lists the imports of a file, apart from those that are marked `type`. */
export function findImports(ts: Compiler, file: TypeScript.SourceFile): ImportSite[] {
  function findArgument(node: TypeScript.Node): [TypeScript.Expression | undefined, ImportSite['how']] | [] {
    if (ts.isImportDeclaration(node))
      return node.importClause?.isTypeOnly ? [] : [node.moduleSpecifier, 'static'];
    if (ts.isExportDeclaration(node)) return node.isTypeOnly ? [] : [node.moduleSpecifier, 'static'];
    if (ts.isExternalModuleReference(node)) return [node.expression, 'assigned'];
    if (!ts.isCallExpression(node)) return [];
    if (node.expression.kind === ts.SyntaxKind.ImportKeyword) return [node.arguments[0], 'lazy'];
    return node.expression.getText() === 'require' ? [node.arguments[0], 'require'] : [];
  }
  return listNodes(ts, file).flatMap((node): ImportSite[] => {
    const [argument, how] = findArgument(node);
    if (!argument || !how) return [];
    if (ts.isStringLiteralLike(argument)) return [{ specifier: argument.text, how }];
    const specifier = ts.isTemplateExpression(argument)
      ? `${argument.head.text}*${argument.templateSpans.at(-1)?.literal.text}`
      : '*';
    return how === 'lazy' ? [{ specifier, how: 'computed' }] : [];
  });
}

function listFields(ts: Compiler, type: TypeScript.ClassLikeDeclaration): TypeScript.PropertyDeclaration[] {
  const { Ambient, Abstract } = ts.ModifierFlags;
  return type.members
    .filter(ts.isPropertyDeclaration)
    .filter((field) => !(ts.getCombinedModifierFlags(field) & (Ambient | Abstract)))
    .filter((field) => !ts.isPrivateIdentifier(field.name) || field.initializer);
}

function dependsOnFieldSemantics(ts: Compiler, type: TypeScript.ClassLikeDeclaration): boolean {
  const fields = listFields(ts, type);
  const derived = type.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword) ?? false;
  const maker = type.members.findLast(ts.isConstructorDeclaration);
  const fromParameters =
    maker?.parameters.filter((one) => ts.isParameterPropertyDeclaration(one, maker)) ?? [];
  const mentions = (node: TypeScript.Node | undefined, name: TypeScript.Node) =>
    node !== undefined && listNodes(ts, node).some((part) => part.getText() === `this.${name.getText()}`);

  const neverSet = fields.some((field) => !field.initializer && !mentions(maker, field.name));
  const readsParameter = fields.some(
    ({ initializer }) =>
      initializer &&
      !ts.isFunctionLike(initializer) &&
      fromParameters.some(({ name }) => mentions(initializer, name)),
  );
  return readsParameter || (derived && neverSet);
}

export function findTraits(ts: Compiler, file: TypeScript.SourceFile): SourceTraits {
  const nodes = listNodes(ts, file);
  const decorators = nodes.filter(ts.isDecorator);
  const classes = nodes.filter(ts.isClassLike);
  const isFree = (name: string) => {
    const uses = nodes.filter((node) => ts.isIdentifier(node) && node.text === name);
    // Where it is the `name` of its parent, it is being declared, or is a property.
    const naming = uses.filter((node) => Reflect.get(node.parent, 'name') === node);
    return uses.length > naming.length && !naming.some(({ parent }) => ts.isVariableDeclaration(parent));
  };
  return {
    decorators: decorators.length > 0,
    parameterDecorators: decorators.some(({ parent }) => ts.isParameter(parent)),
    fields: classes.some((type) => listFields(ts, type).length > 0),
    fieldsDecide: classes.some((type) => dependsOnFieldSemantics(ts, type)),
    commonJsNames: ts.isExternalModule(file) && ['require', '__dirname', '__filename'].some(isFree),
  };
}
