// Each file is compiled by itself, but two things in it depend on what it imports. So the compiler first looks into those
// imports, and we write its answers into the source:
//
//   @Column() status: Status;          becomes   @Column() status: string;     for the decorator metadata
//   enum Level { Low = Base.First }    becomes   enum Level { Low = 1 }
//
// What the compiler cannot work out stays as it is written. An import that tsc would run for such a name still runs.

import { dirname, sep } from 'node:path';
import type TypeScript from 'typescript-5';
import type { Compiler, CompilerQuestions, Disk } from './compiler.js';
import { followAlias, isAmbient } from './names.js';
import { listIdentifiers, listNodes, parseCode } from './syntax.js';
import { findProjects, getResolverOptions } from './tsconfig.js';

/** Stands in for the compiler's lib.d.ts. Without it, an alias of `string[]` or of `(typeof ROLES)[number]` would be unknown. */
const LIBRARY = {
  name: '/lib.d.ts',
  text: 'interface Array<T> { [index: number]: T } interface ReadonlyArray<T> { readonly [index: number]: T }',
};

/** Many files import the same ones, which are parsed once for as long as memory allows. */
const parsedFiles = new Map<string, WeakRef<TypeScript.SourceFile>>();

/** Lists the types that may end up in decorator metadata, and the enum members whose values name something. */
function listQuestions(ts: Compiler, file: TypeScript.SourceFile, hasMetadata: boolean): TypeScript.Node[] {
  const encloses = (node: TypeScript.Node) =>
    ts.isClassElement(node) || ts.isBlock(node) || ts.isTypeReferenceNode(node);
  function isQuestion(node: TypeScript.Node): boolean {
    if (ts.isEnumMember(node))
      return Boolean(node.initializer && listIdentifiers(ts, node.initializer).length > 0);
    return (
      hasMetadata &&
      ts.isTypeReferenceNode(node) &&
      ts.isClassElement(ts.findAncestor(node.parent, encloses) ?? file)
    );
  }
  return listNodes(ts, file).filter(isQuestion);
}

/** Lists the specifiers that `nodes` name, and those of the imports whose names they use. */
function listImportsToFollow(ts: Compiler, file: TypeScript.SourceFile, nodes: TypeScript.Node[]): string[] {
  const listWords = (root: TypeScript.Node) =>
    listNodes(ts, root).flatMap((node) =>
      ts.isIdentifier(node) || ts.isStringLiteral(node) ? node.text : [],
    );
  // Names and specifiers share one set. A name that happens to be a specifier too only costs time.
  const words = new Set(nodes.flatMap(listWords));
  const imports = file.statements.filter(ts.isImportDeclaration).map(listWords);
  return [...words, ...imports.filter((parts) => parts.some((word) => words.has(word))).flat()];
}

/** Makes a program of `root` and of the few files that can answer `questions`. */
function createSmallProgram(
  ts: Compiler,
  disk: Disk,
  root: TypeScript.SourceFile,
  questions: TypeScript.Node[],
  projectOptions: TypeScript.CompilerOptions,
) {
  const { strict, strictNullChecks } = projectOptions;
  const options = {
    strictNullChecks: strictNullChecks ?? strict ?? false,
    types: [],
    allowNonTsExtensions: true,
  };
  const leadsFurther = (node: TypeScript.Node) =>
    ts.isExportDeclaration(node) ||
    ts.isExportAssignment(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isEnumDeclaration(node);
  return ts.createProgram([root.fileName], options, {
    ...ts.createCompilerHost(options),
    ...disk,
    getCurrentDirectory: () => dirname(root.fileName),
    getDefaultLibFileName: () => LIBRARY.name,
    getSourceFile(name) {
      if (name === root.fileName) return root;
      const text = name === LIBRARY.name ? LIBRARY.text : (disk.readFile(name) ?? '');
      const known = parsedFiles.get(name)?.deref();
      const file = known?.text === text ? known : parseCode(ts, name, text);
      parsedFiles.set(name, new WeakRef(file));
      return file;
    },
    resolveModuleNameLiterals(literals, importer, _reference, _options, file) {
      const leads = [...(file === root ? questions : []), ...file.statements.filter(leadsFurther)];
      const followed = listImportsToFollow(ts, file, leads);
      return literals.map(({ text }) =>
        followed.includes(text)
          ? ts.resolveModuleName(text, importer, getResolverOptions(ts, projectOptions), disk)
          : { resolvedModule: undefined },
      );
    },
  });
}

/** Returns a type that needs no import and has the same metadata. A class stays, since its metadata is the class itself. */
function spellType(ts: Compiler, checker: TypeScript.TypeChecker, node: TypeScript.TypeReferenceNode) {
  const named = checker.getSymbolAtLocation(node.typeName);
  const symbol = named && followAlias(ts, checker, named);
  if (!symbol?.declarations?.length) return undefined;
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  const primitives = {
    boolean: checker.getBooleanType(),
    number: checker.getNumberType(),
    bigint: checker.getBigIntType(),
    string: checker.getStringType(),
  };
  // `any` and `never` are assignable to each of them.
  const [primitive, ...more] = Object.entries(primitives).filter(([, one]) =>
    checker.isTypeAssignableTo(type, one),
  );
  if (primitive && more.length === 0) return primitive[0];
  if (symbol.flags & ts.SymbolFlags.Value) return undefined;
  if (checker.isArrayType(type) || checker.isTupleType(type)) return '[]';
  return type.getCallSignatures().length > 0 ? '(() => 0)' : 'any';
}

/** Whether tsc writes a type into the metadata. It does so for the whole type of a decorated member, or of its parameter. */
function isInMetadata(ts: Compiler, type: TypeScript.Node, options: TypeScript.CompilerOptions): boolean {
  const dropsNull = !(options.strictNullChecks ?? options.strict);
  const owner = dropsNull && ts.isUnionTypeNode(type.parent) ? type.parent.parent : type.parent;
  const member = ts.isParameter(owner) ? owner.parent : owner;
  const decorated = ts.isConstructorDeclaration(member) ? member.parent : member;
  return ts.isClassElement(member) && listNodes(ts, decorated).some(ts.isDecorator);
}

/** Lists the imports that tsc keeps, and so runs, for the names in a question. */
function listKeptImports(
  ts: Compiler,
  checker: TypeScript.TypeChecker,
  question: TypeScript.Node,
  options: TypeScript.CompilerOptions,
): TypeScript.ImportDeclaration[] {
  function keepsImport(name: TypeScript.Node, { flags }: TypeScript.Symbol): boolean {
    const existsAtRunTime = Boolean(flags & ts.SymbolFlags.Value) && !(flags & ts.SymbolFlags.ConstEnum);
    if (!ts.isEnumMember(question)) return existsAtRunTime && isInMetadata(ts, question, options);
    if (isAmbient(ts, question.parent)) return false;
    const onlyCopiesMember =
      name.parent === question.initializer && ts.isPropertyAccessExpression(name.parent);
    const isInlined = !existsAtRunTime || (Boolean(flags & ts.SymbolFlags.Enum) && onlyCopiesMember);
    return Boolean(options.isolatedModules) || !isInlined;
  }
  return listIdentifiers(ts, question).flatMap((name) => {
    const symbol = checker.getSymbolAtLocation(name);
    const declaration = symbol?.declarations?.[0];
    if (!symbol || !declaration || ts.isTypeOnlyImportOrExportDeclaration(declaration)) return [];
    const statement = ts.findAncestor(declaration, ts.isImportDeclaration);
    return statement && keepsImport(name, followAlias(ts, checker, symbol)) ? statement : [];
  });
}

/** Returns the source with the compiler's answers in it. No line moves. */
export function spellOutImports(
  ts: Compiler,
  disk: Disk,
  root: TypeScript.SourceFile,
  options: TypeScript.CompilerOptions,
  hasMetadata: boolean,
): string {
  const questions = listQuestions(ts, root, hasMetadata);
  if (questions.length === 0) return root.text;
  const checker = createSmallProgram(ts, disk, root, questions, options).getTypeChecker();
  const edits = new Map<TypeScript.Node, string>();
  for (const question of questions) {
    const [node, answer] = ts.isEnumMember(question)
      ? [question.initializer ?? question, spellConstant(checker.getConstantValue(question))]
      : [question, spellType(ts, checker, question as TypeScript.TypeReferenceNode)];
    if (answer === undefined) continue;
    const padding = node
      .getText()
      .replace(/./g, ' ')
      .replace(new RegExp(`^ {0,${answer.length}}`), '');
    edits.set(node, answer + padding);
    for (const kept of listKeptImports(ts, checker, question, options))
      edits.set(kept, `import ${kept.moduleSpecifier.getText()}; ${kept.getText()}`);
  }
  let source = root.text;
  for (const [node, text] of [...edits].sort(([a], [b]) => b.end - a.end))
    source = source.slice(0, node.getStart()) + text + source.slice(node.end);
  return source;
}

/** Returns the members of what `file` imports as `alias`, if that is a `const enum`. */
export function readConstEnum(file: string, alias: string, questions: CompilerQuestions): object | undefined {
  return questions.ask(`const enum ${alias}`, file, '', (ts, disk) => {
    const root = parseCode(ts, file.replaceAll(sep, '/'), disk.readFile(file) ?? '');
    const names = listIdentifiers(ts, root).filter(({ text }) => text === alias);
    const options = findProjects(ts, disk, file)[0]?.options ?? {};
    const checker = createSmallProgram(ts, disk, root, names, options).getTypeChecker();
    const imported = checker.resolveName(alias, root, ts.SymbolFlags.Alias, true);
    const symbol = imported && followAlias(ts, checker, imported);
    if (!symbol || !(symbol.flags & ts.SymbolFlags.ConstEnum)) return undefined;
    const members =
      symbol.declarations?.filter(ts.isEnumDeclaration).flatMap((one) => [...one.members]) ?? [];
    const getName = ({ name }: TypeScript.EnumMember) => checker.getSymbolAtLocation(name)?.name;
    return Object.fromEntries(members.map((member) => [getName(member), checker.getConstantValue(member)]));
  });
}

const spellConstant = (value: string | number | undefined) =>
  typeof value === 'string' ? JSON.stringify(value) : value?.toString();
