import {listsOf, recordOf} from "./records.js";

/** As JSON, this many records are 10 MB. */
export const MANY = 54_000;

export default listsOf(MANY, recordOf);
