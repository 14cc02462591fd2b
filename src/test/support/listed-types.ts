import {ObjectId} from "bson";
import type {ValueType} from "pubsub-rpc";

/** All of its state is private, so without `types` it would arrive empty. */
export class Money {
  readonly #cents: number;

  constructor(cents: number) {
    if (!Number.isInteger(cents)) throw new RangeError("Cents must be whole.");
    this.#cents = cents;
  }

  get cents() {
    return this.#cents;
  }
}

/** Its data holds other listed types. */
export class Invoice {
  constructor(
    readonly id: ObjectId,
    readonly total: Money,
  ) {}
}

export const HEX = "507f1f77bcf86cd799439011";
export const invoice = () => new Invoice(new ObjectId(HEX), new Money(250));

/** What an invoice holds, read through the methods of each class. It equals `WHOLE` if all three arrived as themselves. */
export function contentOf(value: unknown) {
  return value instanceof Invoice ? [value.id.toHexString(), value.total.cents] : value;
}
export const WHOLE = [HEX, 250];

export const types = {
  ObjectId: {
    is: (value) => value instanceof ObjectId,
    encode: (id) => id.toHexString(),
    decode: (hex) => new ObjectId(hex),
  } satisfies ValueType<ObjectId, string>,
  Money: {
    is: (value) => value instanceof Money,
    encode: ({cents}) => cents,
    decode: (cents) => new Money(cents),
  } satisfies ValueType<Money, number>,
  Invoice: {
    is: (value) => value instanceof Invoice,
    encode: ({id, total}) => ({id, total}),
    decode: ({id, total}) => new Invoice(id, total),
  } satisfies ValueType<Invoice, {id: ObjectId; total: Money}>,
};

/** The same types, with one function of `Money` that throws. */
export function failingAt(step: "is" | "encode" | "decode") {
  const fail = (value: unknown) => {
    if (step === "is" && !(value instanceof Money)) return false;
    throw new RangeError("No such coin.");
  };
  return {...types, Money: {...types.Money, [step]: fail}};
}

export const withoutMoney = {ObjectId: types.ObjectId, Invoice: types.Invoice};
