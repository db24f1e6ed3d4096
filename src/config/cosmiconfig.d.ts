// cosmiconfig ships this class without its declaration.
import 'cosmiconfig/dist/Explorer.js';

declare module 'cosmiconfig/dist/Explorer.js' {
  export class Explorer {
    constructor(options: object);
    search(from: string): Promise<{ filepath: string } | null>;
  }
}
