// What is measured is the built package, as users get it.
export {ActionType, createService} from "../dist/index.js";
export {portLink, sharedMemoryLink} from "../dist/port.js";
