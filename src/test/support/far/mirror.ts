import {parentPort} from "node:worker_threads";
import {portLink} from "pubsub-rpc/port";
import {mirror} from "../global-classes.ts";

// A Blob is read here, since only reading shows whether another thread can.
mirror.register({echo: (input) => (input instanceof Blob ? input.text() : input)}, portLink(parentPort!));
