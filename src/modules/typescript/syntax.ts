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

export function listNodes(ts: Compiler, root: TypeScript.Node): TypeScript.Node[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

export const listIdentifiers = (ts: Compiler, root: TypeScript.Node) =>
  listNodes(ts, root).filter(ts.isIdentifier);

/** Such an identifier is being declared, or is a property. */
const isNameOfParent = (node: TypeScript.Node) => Reflect.get(node.parent, 'name') === node;

export const parseCode = (ts: Compiler, name: string, text: string) =>
  ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);

/** Lists the imports of a file, apart from those that are marked `type`. */
export function findImports(ts: Compiler, root: TypeScript.Node): ImportSite[] {
  function findArgument(node: TypeScript.Node): [TypeScript.Expression | undefined, ImportSite['how']] | [] {
    if (ts.isImportDeclaration(node))
      return node.importClause?.isTypeOnly ? [] : [node.moduleSpecifier, 'static'];
    if (ts.isExportDeclaration(node)) return node.isTypeOnly ? [] : [node.moduleSpecifier, 'static'];
    if (ts.isExternalModuleReference(node)) return [node.expression, 'assigned'];
    if (!ts.isCallExpression(node)) return [];
    if (node.expression.kind === ts.SyntaxKind.ImportKeyword) return [node.arguments[0], 'lazy'];
    return node.expression.getText() === 'require' ? [node.arguments[0], 'require'] : [];
  }
  return listNodes(ts, root).flatMap((node): ImportSite[] => {
    const [argument, how] = findArgument(node);
    if (!argument || !how) return [];
    if (ts.isStringLiteralLike(argument)) return [{ specifier: argument.text, how }];
    const specifier = ts.isTemplateExpression(argument)
      ? `${argument.head.text}*${argument.templateSpans.at(-1)?.literal.text}`
      : '*';
    return how === 'lazy' ? [{ specifier, how: 'computed' }] : [];
  });
}

/** Returns the specifier of a statement that imports a module, or exports from one. */
export function getSpecifier(ts: Compiler, statement: TypeScript.Statement): string | undefined {
  const isImport = ts.isImportDeclaration(statement) || ts.isImportEqualsDeclaration(statement);
  return isImport || ts.isExportDeclaration(statement) ? findImports(ts, statement)[0]?.specifier : undefined;
}

/** Lists the specifiers that a file first imports below a statement, which CommonJS runs before them. */
export function listLateImports(ts: Compiler, file: TypeScript.SourceFile): string[] {
  const { statements } = file;
  const runsCode = (node: TypeScript.Statement) =>
    ts.isExpressionStatement(node)
      ? !ts.isStringLiteral(node.expression)
      : !ts.isImportDeclaration(node) &&
        !ts.isImportEqualsDeclaration(node) &&
        !ts.isExportDeclaration(node) &&
        !ts.isFunctionDeclaration(node) &&
        !ts.isInterfaceDeclaration(node) &&
        !ts.isTypeAliasDeclaration(node);
  const start = statements.findIndex(runsCode);
  if (start < 0) return [];
  const specifiers = statements.map((statement) => getSpecifier(ts, statement));
  const isLate = (index: number) =>
    index > start && specifiers[index] && specifiers.indexOf(specifiers[index]) === index;
  const late = statements.filter((_, index) => isLate(index));
  if (late.length === 0) return [];
  // Neither of these files could run as CommonJS. They were written for a tool that runs all imports first.
  if (late.some((statement) => isUsedAbove(ts, statement)) || awaitsAtTopLevel(ts, file)) return [];
  return late.map((statement) => getSpecifier(ts, statement) as string);
}

/** Whether code outside any function uses a name of an import above that import. */
function isUsedAbove(ts: Compiler, statement: TypeScript.Statement): boolean {
  const names = ts.isExportDeclaration(statement)
    ? []
    : listIdentifiers(ts, statement).map(({ text }) => text);
  const isIdle = (node: TypeScript.Node) => ts.isFunctionLike(node) || ts.isPartOfTypeNode(node);
  const isRead = (node: TypeScript.Node) =>
    !isNameOfParent(node) || ts.isShorthandPropertyAssignment(node.parent);
  return listIdentifiers(ts, statement.getSourceFile()).some(
    (node) =>
      node.end <= statement.pos &&
      names.includes(node.text) &&
      isRead(node) &&
      !ts.findAncestor(node, isIdle),
  );
}

/** Whether `node` awaits outside a function. */
export function awaitsAtTopLevel(ts: Compiler, node: TypeScript.Node): boolean {
  if (node.kind === ts.SyntaxKind.AwaitKeyword || ts.isAwaitExpression(node)) return true;
  if (
    ts.isVariableDeclarationList(node) &&
    (node.flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.AwaitUsing
  )
    return true;
  return !ts.isFunctionLike(node) && Boolean(ts.forEachChild(node, (child) => awaitsAtTopLevel(ts, child)));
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
    const naming = uses.filter(isNameOfParent);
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
