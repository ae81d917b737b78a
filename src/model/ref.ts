/** What `ref()` returns. */
// oxlint-disable-next-line typescript/no-explicit-any -- a bare name may stand for a value of any type
export class Ref<Value = any, Name extends string = string> {
  declare protected readonly brand: Value;
  /** @internal Until there is one, no param has to be searched for them. */
  static isInUse = false;
  constructor(readonly fixture: Name) {
    Ref.isInUse = true;
  }
}
