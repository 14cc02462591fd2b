import {listsOf, recordOf} from "./records.js";

export function datedRecordOf(id) {
  const record = recordOf(id);
  return {...record, createdAt: new Date(record.createdAt)};
}

export default listsOf(100, datedRecordOf);
