// Questions about a module's text.

import type TypeScript from 'typescript-5';

type Compiler = typeof TypeScript;

/** `start` and `end` take in the quotes. Of a computed one, `specifier` is its fixed parts around a `*`. */
export interface ImportSite {
  specifier: string;
  start: number;
  end: number;
  how: 'static' | 'lazy' | 'computed' | 'require';
}

/** What makes a file's meaning depend on who compiles it. */
export interface SourceTraits {
  decorators: boolean;
  parameterDecorators: boolean;
  /** It could be seen whether its class fields are defined or assigned. */
  fieldsShow: boolean;
  /** That would change their values: a field that the base sets, or one that reads a parameter property. */
  fieldsDecide: boolean;
  /** It is an ES module, yet uses `require`, `__dirname` or `__filename`. */
  commonJsNames: boolean;
  /** What its declarations import or export from, those marked `type` aside. */
  declared: string[];
}

export function listNodes(ts: Compiler, root: TypeScript.Node): TypeScript.Node[] {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

export const parseCode = (ts: Compiler, name: string, text: string) =>
  ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);

export function findImports(ts: Compiler, fileName: string, code: string): ImportSite[] {
  const found = listNodes(ts, parseCode(ts, fileName, code)).flatMap((node): ImportSite[] => {
    const isRequire = ts.isCallExpression(node) && node.expression.getText() === 'require';
    const lazy = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
    const declares = ts.isImportDeclaration(node) || ts.isExportDeclaration(node);
    const argument = lazy || isRequire ? node.arguments[0] : declares ? node.moduleSpecifier : undefined;
    if (!argument) return [];
    const place = { start: argument.getStart(), end: argument.end };
    if (ts.isStringLiteralLike(argument))
      return [{ ...place, specifier: argument.text, how: isRequire ? 'require' : lazy ? 'lazy' : 'static' }];
    if (isRequire) return [];
    const specifier = ts.isTemplateExpression(argument)
      ? `${argument.head.text}*${argument.templateSpans.at(-1)?.literal.text}`
      : '*';
    return [{ ...place, specifier, how: 'computed' }];
  });
  return found.sort((a, b) => a.start - b.start);
}

function findFieldTraits(
  ts: Compiler,
  type: TypeScript.ClassLikeDeclaration,
): [show: boolean, decide: boolean] {
  const { Ambient, Abstract, Static } = ts.ModifierFlags;
  const fields = type.members
    .filter(ts.isPropertyDeclaration)
    .filter((field) => !(ts.getCombinedModifierFlags(field) & (Ambient | Abstract | Static)))
    .filter((field) => !ts.isPrivateIdentifier(field.name) || field.initializer);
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
  return [neverSet || (derived && fields.length > 0), readsParameter || (derived && neverSet)];
}

export function findTraits(ts: Compiler, fileName: string, source: string): SourceTraits {
  const file = parseCode(ts, fileName, source);
  const nodes = listNodes(ts, file);
  const decorators = nodes.filter(ts.isDecorator);
  const classes = nodes.filter(ts.isClassLike).map((type) => findFieldTraits(ts, type));
  const isFree = (name: string) => {
    const uses = nodes.filter((node) => ts.isIdentifier(node) && node.text === name);
    // Where it is the `name` of its parent, it is being declared, or is a property.
    const naming = uses.filter((node) => Reflect.get(node.parent, 'name') === node);
    return uses.length > naming.length && !naming.some(({ parent }) => ts.isVariableDeclaration(parent));
  };
  return {
    decorators: decorators.length > 0,
    parameterDecorators: decorators.some(({ parent }) => ts.isParameter(parent)),
    fieldsShow: classes.some(([show]) => show),
    fieldsDecide: classes.some(([, decide]) => decide),
    commonJsNames: ts.isExternalModule(file) && ['require', '__dirname', '__filename'].some(isFree),
    declared: file.statements.flatMap((node) => {
      if (!ts.isImportDeclaration(node) && !ts.isExportDeclaration(node)) return [];
      const isTypeOnly = ts.isImportDeclaration(node) ? node.importClause?.isTypeOnly : node.isTypeOnly;
      const from = node.moduleSpecifier;
      return !isTypeOnly && from && ts.isStringLiteral(from) ? from.text : [];
    }),
  };
}
