import { Bill as StandardBill } from './bill.js';

export class Bill extends StandardBill {
  override generate() {
    return super.generate().slice(1);
  }
}
