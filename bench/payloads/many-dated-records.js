import {datedRecordOf} from "./dated-records.js";
import {MANY} from "./many-records.js";
import {listsOf} from "./records.js";

export default listsOf(MANY, datedRecordOf);
