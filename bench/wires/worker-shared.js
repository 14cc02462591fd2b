import {open as openWorker} from "./worker.js";

export const open = (contenderUrl, payloadUrl) => openWorker(contenderUrl, payloadUrl, {sharedMemory: true});
