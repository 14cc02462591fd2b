import {echoOf} from "./echo.js";

export const recordOf = (id) => ({
  id,
  name: `Customer ${id}`,
  email: `customer${id}@example.com`,
  city: ["Lisbon", "Nairobi", "Osaka", "Quito"][id % 4],
  age: 18 + (id % 60),
  balance: id * 1.25 + 0.1,
  active: id % 3 > 0,
  visits: id % 500,
  createdAt: 1_700_000_000_000 + id,
  note: id % 2 ? null : "Prefers email",
});

/** Echoes lists of `length` records, each made by `create` from its id. */
export const listsOf = (length, create) =>
  echoOf(
    (index) => Array.from({length}, (_, at) => create(index * length + at)),
    (records, sent) =>
      records.length === length &&
      records[0].id === sent[0].id &&
      records.at(-1).email === sent.at(-1).email &&
      records.at(-1).createdAt.valueOf() === sent.at(-1).createdAt.valueOf(),
  );

export default listsOf(100, recordOf);
