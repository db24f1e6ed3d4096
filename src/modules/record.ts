import { type FileContent, readUnlessChanged } from '../parse/files.js';

/** What this process knows of a file that an entry or `discover` names. */
export class ModuleRecord {
  static hasAnyNewVersion = false;
  /** How often the file has been read again. Node keeps one copy for each URL, so each version gets a URL of its own. */
  version = 0;
  readonly firstLoadedAt = Date.now();
  loadedAt = this.firstLoadedAt;
  /** When the file was loaded, or last found to be in use. */
  checkedAt = this.firstLoadedAt;
  /** Set once a key or a service has been prepared from it. */
  isUsed = false;
  /** Set unless our linker or the app's hook for `require` loaded it. */
  isImportedByNode = false;
  /** While it fails or lacks an export, the files that may mend it, with the content that they had. */
  fault: Map<string, FileContent> | undefined;
  /** The helpers that have changed since Node loaded them for this module. */
  readonly outdatedHelpers = new Set<string>();
  /** Under tsx, a lazily imported file gets a second copy of this module. So faults.ts reaches the records from here. */
  readonly allRecords = moduleRecords;

  constructor(readonly file: string) {}

  startNextVersion(): void {
    ModuleRecord.hasAnyNewVersion = true;
    this.version += 1;
    this.loadedAt = Date.now();
    this.checkedAt = this.loadedAt;
    this.fault = undefined;
  }

  noteFault(files: Iterable<string>): void {
    this.fault = new Map(Array.from(files, (file) => [file, readUnlessChanged(file, this.checkedAt)]));
  }
}

/** The records by their real paths. All locators share them, as they share Node's modules. */
export const moduleRecords = new Map<string, ModuleRecord>();
