// The compiler's System format gets a few things wrong that its other formats get right. Each transformer here mends one.

import type TypeScript from 'typescript-5';
import type { Compiler } from './compiler.js';
import { awaitsAtTopLevel, getSpecifier, listNodes } from './syntax.js';

type Transformer = TypeScript.TransformerFactory<TypeScript.SourceFile>;

/** The format drops `export = value`. This writes `module.exports = value` in its place. */
function keepExportEquals(ts: Compiler): Transformer {
  const { factory } = ts;
  return () => (file) => {
    const statements = file.statements.map((statement) => {
      if (!ts.isExportAssignment(statement) || !statement.isExportEquals) return statement;
      const target = factory.createPropertyAccessExpression(factory.createIdentifier('module'), 'exports');
      return factory.createExpressionStatement(factory.createAssignment(target, statement.expression));
    });
    return factory.updateSourceFile(file, statements);
  };
}

/** The format overlooks a top-level `for await`. This adds an `await null`, which it does see. */
function markTopLevelAwait(ts: Compiler): Transformer {
  const { factory } = ts;
  return () => (file) => {
    const mark = factory.createExpressionStatement(factory.createAwaitExpression(factory.createNull()));
    return awaitsAtTopLevel(ts, file) ? factory.updateSourceFile(file, [...file.statements, mark]) : file;
  };
}

/** The format lifts functions and classes out of a top-level block. As the value of a `let`, they stay in it. */
function keepBlockScope(ts: Compiler): Transformer {
  const { factory } = ts;
  function toLet(name: TypeScript.Identifier, value: TypeScript.Expression): TypeScript.Statement {
    const declaration = factory.createVariableDeclaration(name.text, undefined, undefined, value);
    return factory.createVariableStatement(
      undefined,
      factory.createVariableDeclarationList([declaration], ts.NodeFlags.Let),
    );
  }
  function rewrite(statements: readonly TypeScript.Statement[]): TypeScript.Statement[] {
    const functions: TypeScript.Statement[] = [];
    const others: TypeScript.Statement[] = [];
    for (const node of statements) {
      if (ts.isFunctionDeclaration(node) && node.name && node.body) {
        const { asteriskToken, name, typeParameters, parameters, type, body } = node;
        const value = factory.createFunctionExpression(
          ts.getModifiers(node),
          asteriskToken,
          name,
          typeParameters,
          parameters,
          type,
          body,
        );
        functions.push(toLet(name, value));
      } else if (ts.isClassDeclaration(node) && node.name && !listNodes(ts, node).some(ts.isDecorator)) {
        const { name, typeParameters, heritageClauses, members } = node;
        const value = factory.createClassExpression(
          undefined,
          name,
          typeParameters,
          heritageClauses,
          members,
        );
        others.push(toLet(name, ts.setOriginalNode(value, node)));
      } else others.push(node);
    }
    return [...functions, ...others];
  }
  return (context) => {
    function visit(original: TypeScript.Node): TypeScript.Node {
      if (ts.isFunctionLike(original) || ts.isExpression(original) || ts.isClassLike(original))
        return original;
      const node = ts.visitEachChild(original, visit, context);
      if (ts.isBlock(node)) return factory.updateBlock(node, rewrite(node.statements));
      if (ts.isCaseClause(node))
        return factory.updateCaseClause(node, node.expression, rewrite(node.statements));
      return ts.isDefaultClause(node) ? factory.updateDefaultClause(node, rewrite(node.statements)) : node;
    }
    return (file) => ts.visitEachChild(file, visit, context);
  };
}

/**
 * The format breaks `for (var [a] of list)`, and misses that `for (a of list)` changes an export. This turns each into
 * `for (const item of list)`, and assigns the item within the loop.
 */
function assignWithinLoops(ts: Compiler): Transformer {
  const { factory } = ts;
  function assign(target: TypeScript.ForInitializer, item: TypeScript.Identifier): TypeScript.Statement {
    if (!ts.isVariableDeclarationList(target))
      return factory.createExpressionStatement(
        factory.createParenthesizedExpression(factory.createAssignment(target, item)),
      );
    const declarations = target.declarations.map((one) =>
      factory.updateVariableDeclaration(one, one.name, undefined, one.type, item),
    );
    return factory.createVariableStatement(
      undefined,
      factory.updateVariableDeclarationList(target, declarations),
    );
  }
  return (context) => {
    function visit(original: TypeScript.Node): TypeScript.Node {
      const node = ts.visitEachChild(original, visit, context);
      if (!ts.isForOfStatement(node) && !ts.isForInStatement(node)) return node;
      if (node.initializer.flags & ts.NodeFlags.BlockScoped) return node;
      const item = factory.createUniqueName('item');
      const head = factory.createVariableDeclarationList(
        [factory.createVariableDeclaration(item)],
        ts.NodeFlags.Const,
      );
      const body = factory.createBlock([assign(node.initializer, item), node.statement]);
      return ts.isForOfStatement(node)
        ? factory.updateForOfStatement(node, node.awaitModifier, head, node.expression, body)
        : factory.updateForInStatement(node, head, node.expression, body);
    }
    return (file) => ts.visitEachChild(file, visit, context);
  };
}

/** After `export { a }`, the format misses that `[a] = list` changes the export. This adds `a = a`, which it does see. */
function exportDestructured(ts: Compiler): Transformer {
  const { factory } = ts;
  function listTargets(node: TypeScript.Node): TypeScript.Identifier[] {
    if (ts.isIdentifier(node)) return [node];
    if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap(listTargets);
    if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap(listTargets);
    if (ts.isShorthandPropertyAssignment(node)) return [node.name];
    if (ts.isPropertyAssignment(node)) return listTargets(node.initializer);
    if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node)) return listTargets(node.expression);
    return ts.isBinaryExpression(node) ? listTargets(node.left) : [];
  }
  return (context) => (file) => {
    const specifiers = file.statements
      .filter(ts.isExportDeclaration)
      .flatMap((node) => listNodes(ts, node))
      .filter(ts.isExportSpecifier);
    const exported = new Set(specifiers.map(({ propertyName, name }) => (propertyName ?? name).text));
    function visit(original: TypeScript.Node): TypeScript.Node {
      const node = ts.visitEachChild(original, visit, context);
      if (
        !ts.isBinaryExpression(node) ||
        node.operatorToken.kind !== ts.SyntaxKind.EqualsToken ||
        ts.isIdentifier(node.left)
      )
        return node;
      const changed = listTargets(node.left).filter(({ text }) => exported.has(text));
      if (changed.length === 0) return node;
      // `[assignment, a = a][0]` has the value of the assignment.
      const steps = [node, ...changed.map((name) => factory.createAssignment(name, name))];
      return factory.createElementAccessExpression(factory.createArrayLiteralExpression(steps), 0);
    }
    return exported.size > 0 ? ts.visitEachChild(file, visit, context) : file;
  };
}

/** The format rewrites top-level destructuring into calls of `__read` and `__rest`, but forgets to define them. */
function defineHelpers(ts: Compiler): Transformer {
  return (context) => (file) => ts.addEmitHelpers(file, context.readEmitHelpers());
}

/** The System format imports the JSX runtime, but forgets to point `_jsx` and its kin at that import. This does so. */
function linkJsxRuntime(ts: Compiler): Transformer {
  const { factory } = ts;
  return (context) => {
    function visit(node: TypeScript.Node): TypeScript.Node {
      const imported: TypeScript.ImportSpecifier | undefined = Reflect.get(
        node,
        'emitNode',
      )?.generatedImportReference;
      if (!imported?.propertyName) return ts.visitEachChild(node, visit, context);
      const runtime = factory.getGeneratedNameForNode(imported.parent.parent.parent);
      return factory.createPropertyAccessExpression(runtime, imported.propertyName.text);
    }
    return (file) => ts.visitEachChild(file, visit, context);
  };
}

/** The format runs all imports before the file. This writes a `yield` where each of `specifiers` is first imported. */
function pauseAtImports(ts: Compiler, specifiers: readonly string[]): Transformer {
  const { factory } = ts;
  return () => (file) => {
    const waiting = new Set<unknown>(specifiers);
    const pause = () =>
      factory.createExpressionStatement(factory.createYieldExpression(undefined, undefined));
    const statements = file.statements.flatMap((statement) =>
      waiting.delete(getSpecifier(ts, statement)) ? [pause(), statement] : statement,
    );
    return factory.updateSourceFile(file, statements);
  };
}

/** Makes a generator of the function `execute` that the format has written, so that it may `yield`. */
function allowPauses(ts: Compiler): Transformer {
  const star = ts.factory.createToken(ts.SyntaxKind.AsteriskToken);
  return () => (file) => {
    // A node without a position was written by the compiler.
    const isExecute = (node: TypeScript.PropertyAssignment) =>
      node.pos < 0 && ts.isIdentifier(node.name) && node.name.text === 'execute';
    const execute = listNodes(ts, file).filter(ts.isPropertyAssignment).find(isExecute);
    Object.assign(execute?.initializer ?? {}, { asteriskToken: star });
    return file;
  };
}

export function getSystemFormatTransformers(
  ts: Compiler,
  file: string,
  lateImports: readonly string[],
): TypeScript.CustomTransformers {
  const pauses = lateImports.length > 0;
  return {
    before: [
      ...(pauses ? [pauseAtImports(ts, lateImports)] : []),
      keepExportEquals(ts),
      markTopLevelAwait(ts),
      keepBlockScope(ts),
      assignWithinLoops(ts),
      exportDestructured(ts),
    ],
    after: [
      defineHelpers(ts),
      ...(file.endsWith('x') ? [linkJsxRuntime(ts)] : []),
      ...(pauses ? [allowPauses(ts)] : []),
    ],
  };
}
