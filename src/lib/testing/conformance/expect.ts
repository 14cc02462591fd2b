import {stringify} from "devalue";
import {lastValueFrom, type Observable, tap} from "rxjs";
import {RpcError, type RpcErrorCode} from "../../index.ts";

export function expect(holds: boolean, expectation: string): void {
  if (!holds) throw new Error(`Expected that ${expectation}.`);
}

// A view may arrive on a larger buffer than it left with, and an error with another stack.
const BY_CONTENT = {
  View: (view: unknown) =>
    ArrayBuffer.isView(view) && [
      view instanceof Uint8Array || view.constructor.name,
      new Uint8Array(view.buffer, view.byteOffset, view.byteLength).join(),
    ],
  Error: (error: unknown) => error instanceof Error && [error.name, error.message, error.cause, Object.entries(error)],
};

/** Compares types, contents and the pattern of shared references. */
export function expectSame(actual: unknown, expected: unknown, what: string): void {
  const [got, wanted] = [actual, expected].map((value) => stringify(value, BY_CONTENT));
  expect(got === wanted, `${what} is ${wanted?.slice(0, 200)}, but it is ${got?.slice(0, 200)}`);
}

export function failureOf(promise: Promise<unknown>): Promise<unknown> {
  return promise.then(
    () => expect(false, "the call fails"),
    (error: unknown) => error,
  );
}

export async function expectCode(promise: Promise<unknown>, code: RpcErrorCode): Promise<RpcError> {
  const error = await failureOf(promise);
  if (error instanceof RpcError && error.code === code) return error;
  throw new Error(`Expected that the call fails with ${code}, but it failed with ${String(error)}`, {cause: error});
}

/** `part` is what the error has to name, as in "input.signal is an AbortSignal". */
export async function expectRefusal(promise: Promise<unknown>, part: string): Promise<void> {
  const {message} = await expectCode(promise, "UNSERIALIZABLE");
  expect(message.includes(part), `the error says "${part}", but it says "${message}"`);
}

/** Subscribes, and gives the values so far and a promise of the end. */
export function follow<T>(stream: Observable<T>): {values: T[]; end: Promise<unknown>} {
  const values: T[] = [];
  const end = lastValueFrom(stream.pipe(tap((value) => values.push(value))), {defaultValue: undefined});
  end.catch(() => {});
  return {values, end};
}

export function numbers(length: number): number[] {
  return Array.from({length}, (_, index) => index);
}
