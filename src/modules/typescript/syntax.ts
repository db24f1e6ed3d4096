// Questions about a module's text.

import type TypeScript from 'typescript-5';
import type { Compiler } from './compiler.js';

/** One import. It is `lazy` in an `import()`. */
export interface ImportSite {
  specifier: string;
  how: 'static' | 'lazy' | 'require';
  /** The exports that it names, apart from `default`. */
  names: string[];
  /** Those of `names` that may be types, and so need not exist. */
  possibleTypes?: string[];
  /** For `import * as` and `export *`, the exports that the file reads by name, as in `_.sum`. */
  members?: string[];
  /** Set if the file may use any other export too, as in `_[name]` or `export *`. */
  usesAll?: boolean;
  /** The variable of an `import * as` that `usesAll`. */
  variable?: string;
  /** Set if the default import of compiled CommonJS is its `default`, as in a CommonJS project. */
  interop?: boolean;
}

export type SourceTraits = ReturnType<typeof findTraits>;

export function listNodes(ts: Compiler, root: TypeScript.Node): TypeScript.Node[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

export const parseCode = (ts: Compiler, name: string, text: string) =>
  ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);

/** Finds out how the code uses the variable of an `import * as`. */
function findNamespaceUse(ts: Compiler, name: TypeScript.Identifier): Partial<ImportSite> {
  const uses = listNodes(ts, name.getSourceFile()).filter(
    (node) => node !== name && ts.isIdentifier(node) && node.text === name.text,
  );
  const members = uses.flatMap(({ parent }) =>
    ts.isPropertyAccessExpression(parent) ? parent.name.text : [],
  );
  return members.length === uses.length ? { members } : { members, usesAll: true, variable: name.text };
}

/** Lists the imports of a file, apart from those that are marked `type` and those whose specifier is computed. */
export function findImports(ts: Compiler, file: TypeScript.SourceFile): ImportSite[] {
  const site = (argument: TypeScript.Node | undefined, how: ImportSite['how'], rest = {}) =>
    argument && ts.isStringLiteralLike(argument) ? { specifier: argument.text, how, names: [], ...rest } : [];
  return listNodes(ts, file).flatMap((node): ImportSite | never[] => {
    if (ts.isExternalModuleReference(node)) return site(node.expression, 'require');
    const callee = ts.isCallExpression(node) && node.expression.getText();
    if (callee === 'import' || callee === 'require')
      return site((node as TypeScript.CallExpression).arguments[0], callee === 'import' ? 'lazy' : callee);
    const isImport = ts.isImportDeclaration(node);
    if (!isImport && !ts.isExportDeclaration(node)) return [];
    if ((isImport ? node.importClause : node)?.isTypeOnly) return [];
    const clause = isImport ? node.importClause?.namedBindings : node.exportClause;
    if (!clause && isImport) return site(node.moduleSpecifier, 'static');
    if (!clause || ts.isNamespaceExport(clause))
      return site(node.moduleSpecifier, 'static', { members: [], usesAll: true });
    if (ts.isNamespaceImport(clause))
      return site(node.moduleSpecifier, 'static', findNamespaceUse(ts, clause.name));
    const names = clause.elements.map(({ propertyName, name }) => (propertyName ?? name).text);
    return site(node.moduleSpecifier, 'static', { names: names.filter((name) => name !== 'default') });
  });
}

/** Lists the imported names that a file only exports again or uses as types. Their declarations alone say what they are. */
export function listPossibleTypes(ts: Compiler, file: TypeScript.SourceFile): string[] {
  const nodes = listNodes(ts, file);
  const isSpecifier = (node: TypeScript.Node) => ts.isImportSpecifier(node) || ts.isExportSpecifier(node);
  const values = nodes
    .filter(ts.isIdentifier)
    .filter((node) => !isSpecifier(node.parent) && !ts.isPartOfTypeNode(node));
  const valueNames = new Set(values.map(({ text }) => text));
  return nodes
    .filter(isSpecifier)
    .filter(({ name }) => !valueNames.has(name.text))
    .map(({ propertyName, name }) => (propertyName ?? name).text);
}

/** Whether JavaScript mentions the variable `name`, and does not declare it for the whole file. */
export function isUndeclared(ts: Compiler, file: TypeScript.SourceFile, name: string): boolean {
  const uses = listNodes(ts, file).filter((node) => ts.isIdentifier(node) && node.text === name);
  const owners = uses.flatMap((node) => (Reflect.get(node.parent, 'name') === node ? node.parent : []));
  const isProperty = (node: TypeScript.Node) =>
    ts.isPropertyAccessExpression(node) || ts.isObjectLiteralElement(node) || ts.isClassElement(node);
  return (
    uses.length > 0 &&
    owners.every((node) => isProperty(node) || ts.findAncestor(node.parent, ts.isFunctionLike))
  );
}

/**
 * Lists the imports that the compiler must follow, to tell whether a name that is exported again is a type, and for decorator
 * `metadata` what each type stands for. In the `root`, which is being compiled, an `export *` needs no answer.
 */
export function listImportsToFollow(
  ts: Compiler,
  file: TypeScript.SourceFile,
  why: { root: boolean; metadata: boolean },
) {
  const listWords = (root: TypeScript.Node) =>
    listNodes(ts, root).flatMap((node) =>
      ts.isIdentifier(node) || ts.isStringLiteral(node) ? node.text : [],
    );
  const passesOn = (node: TypeScript.Node) =>
    (ts.isExportDeclaration(node) && !(why.root && (node.isTypeOnly || !node.exportClause))) ||
    (ts.isExportAssignment(node) && ts.isIdentifier(node.expression)) ||
    (why.metadata && (why.root ? ts.isTypeReferenceNode(node) : ts.isTypeAliasDeclaration(node)));
  // Names and specifiers share one set. A name that happens to be a specifier too only costs time.
  const words = new Set(
    (why.root ? listNodes(ts, file) : file.statements).filter(passesOn).flatMap(listWords),
  );
  const imports = file.statements.filter(ts.isImportDeclaration).map(listWords);
  return [...words, ...imports.filter((parts) => parts.some((word) => words.has(word))).flat()];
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

/** Whether a statement declares a name that CommonJS has already, which is a syntax error there. */
function redeclaresCommonJsName(ts: Compiler, statement: TypeScript.Statement): boolean {
  const isConstOrLet =
    ts.isVariableStatement(statement) && statement.declarationList.flags & ts.NodeFlags.BlockScoped;
  // With `declare` or `export`, the compiler writes no variable.
  if (!isConstOrLet || statement.modifiers) return false;
  const names = statement.declarationList.declarations.map(({ name }) => name.getText());
  return names.some((name) => ['__dirname', '__filename', 'exports', 'module', 'require'].includes(name));
}

/** Finds what decides how a file has to be compiled. */
export function findTraits(ts: Compiler, file: TypeScript.SourceFile) {
  const nodes = listNodes(ts, file);
  const decorators = nodes.filter(ts.isDecorator);
  const awaits = nodes.filter(
    (node) => ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword,
  );
  const setsExports = isUndeclared(ts, file, 'exports')
    ? /^(?:export\s*=|module\.exports\b|exports[.[])/
    : /^export\s*=/;
  return {
    decorators: decorators.length > 0,
    parameterDecorators: decorators.some(({ parent }) => ts.isParameter(parent)),
    jsx: nodes.some((node) => ts.isJsxOpeningLikeElement(node) || ts.isJsxFragment(node)),
    /** Its fields get other values if they are assigned rather than defined: the base sets one, or one reads a parameter property. */
    fieldsDecide: nodes.filter(ts.isClassLike).some((type) => dependsOnFieldSemantics(ts, type)),
    topLevelAwait: awaits.some((node) => !ts.findAncestor(node, ts.isFunctionLike)),
    importMeta: nodes.some((node) => isImportMeta(ts, node)),
    redeclaresCommonJs: file.statements.some((node) => redeclaresCommonJsName(ts, node)),
    needsCommonJs: file.statements.some((node) => setsExports.test(node.getText())),
  };
}

export const isImportMeta = (ts: Compiler, node: TypeScript.Node) =>
  ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword;
