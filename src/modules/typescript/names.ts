// Asks the compiler which names a file imports and exports. The System format does not list them, but the linker needs them
// before the file runs.

import type TypeScript from 'typescript-5';
import type { Compiler } from './compiler.js';
import { listIdentifiers } from './syntax.js';

/** The `name` and the `alias` of `import { name as alias } from 'specifier'`, or of such an `export`. */
export interface ImportedName {
  specifier: string;
  name: string;
  alias: string;
  line: number;
}

export interface ModuleNames {
  /** The imports that the file uses as values. Any other may be a type, which does not exist when the file runs. */
  used: ImportedName[];
  /** The exports whose values the file makes itself. */
  own: string[];
  /** The imports that it exports again. */
  reexported: ImportedName[];
  /** The specifiers of its `export *`. */
  stars: string[];
}

/** Returns the declaration that makes a symbol's value. A type of the same name may be declared before it. */
const findDeclaration = (ts: Compiler, symbol: TypeScript.Symbol | undefined) =>
  symbol?.valueDeclaration ??
  symbol?.declarations?.find((node) => !ts.isInterfaceDeclaration(node) && !ts.isTypeAliasDeclaration(node));

/** Returns what a symbol imports, if it is a named or a default import, or comes from an `export { … } from`. */
function findImportedName(ts: Compiler, symbol: TypeScript.Symbol | undefined): ImportedName | undefined {
  const node = findDeclaration(ts, symbol);
  if (!symbol || !node || ts.isTypeOnlyImportOrExportDeclaration(node)) return undefined;
  const isNamed = ts.isImportSpecifier(node) || ts.isExportSpecifier(node);
  if (!isNamed && !ts.isImportClause(node)) return undefined;
  const statement =
    ts.findAncestor(node, ts.isImportDeclaration) ?? ts.findAncestor(node, ts.isExportDeclaration);
  if (!statement?.moduleSpecifier) return undefined;
  return {
    specifier: (statement.moduleSpecifier as TypeScript.StringLiteral).text,
    name: isNamed ? (node.propertyName ?? node.name).text : 'default',
    alias: symbol.name,
    line: node.getSourceFile().getLineAndCharacterOfPosition(node.getStart()).line + 1,
  };
}

export const isAmbient = (ts: Compiler, node: TypeScript.Node) =>
  Boolean(ts.getCombinedModifierFlags(node as TypeScript.Declaration) & ts.ModifierFlags.Ambient);

function listUsedImports(ts: Compiler, checker: TypeScript.TypeChecker, file: TypeScript.SourceFile) {
  const mayNameType = (node: TypeScript.Node) =>
    ts.isPartOfTypeNode(node) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isImportDeclaration(node) ||
    ts.isImportEqualsDeclaration(node) ||
    ts.isExportDeclaration(node) ||
    (ts.isIdentifier(node) && ts.isExportAssignment(node.parent)) ||
    (ts.isClassElement(node) && Boolean(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract)) ||
    isAmbient(ts, node);
  const imports = file.statements.filter(ts.isImportDeclaration);
  const unseen = new Set(imports.flatMap((node) => listIdentifiers(ts, node)).map(({ text }) => text));
  // An import must be a type if the file exports a value of its own under that name.
  for (const symbol of checker.getSymbolAtLocation(file)?.exports?.values() ?? [])
    if (symbol.valueDeclaration) unseen.delete(symbol.name);
  return listIdentifiers(ts, file).flatMap((node) => {
    if (!unseen.has(node.text) || ts.findAncestor(node, mayNameType)) return [];
    // The compiler knows whether a variable of the same name hides the import here.
    const symbol =
      checker.getShorthandAssignmentValueSymbol(node.parent) ?? checker.getSymbolAtLocation(node);
    const imported = findImportedName(ts, symbol);
    if (imported) unseen.delete(node.text);
    return imported ?? [];
  });
}

/** Returns what an import or an export stands for. Any other symbol stands for itself. */
export const followAlias = (ts: Compiler, checker: TypeScript.TypeChecker, symbol: TypeScript.Symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** Whether a symbol may exist when the file runs. An alias, as in `export default Sales`, may unless it leads to a type. */
function mayBeValue(ts: Compiler, checker: TypeScript.TypeChecker, symbol: TypeScript.Symbol): boolean {
  const node = findDeclaration(ts, symbol);
  if (!node || ts.isTypeOnlyImportOrExportDeclaration(node) || isAmbient(ts, node)) return false;
  const { flags } = followAlias(ts, checker, symbol);
  return Boolean((flags | symbol.flags) & ts.SymbolFlags.Value);
}

export function findModuleNames(
  ts: Compiler,
  checker: TypeScript.TypeChecker,
  file: TypeScript.SourceFile,
): ModuleNames {
  const names: ModuleNames = { used: listUsedImports(ts, checker, file), own: [], reexported: [], stars: [] };
  for (const symbol of checker.getSymbolAtLocation(file)?.exports?.values() ?? []) {
    const node = findDeclaration(ts, symbol);
    if (!node || ts.isTypeOnlyImportOrExportDeclaration(node) || symbol.name === 'export=') continue;
    // In JavaScript, the compiler also lists what is assigned to `module.exports`.
    if (ts.isExpression(node) || ts.isObjectLiteralElement(node)) continue;
    const isLocal = ts.isExportSpecifier(node) && !node.parent.parent.moduleSpecifier;
    const local = (isLocal && checker.getExportSpecifierLocalTargetSymbol(node)) || symbol;
    const imported = findImportedName(ts, local);
    if (imported) names.reexported.push({ ...imported, alias: symbol.name });
    else if (mayBeValue(ts, checker, local)) names.own.push(symbol.name);
  }
  for (const { exportClause, isTypeOnly, moduleSpecifier } of file.statements.filter(ts.isExportDeclaration))
    if (!exportClause && !isTypeOnly) names.stars.push((moduleSpecifier as TypeScript.StringLiteral).text);
  return names;
}
