import { Base } from './lib.js';

export default class Found extends Base<object, void, string> {
  generate() {
    return 'found';
  }
}
