import {portLink} from "pubsub-rpc/port";
import {serveTasks} from "./tasks.ts";

serveTasks(portLink(self), () => self.close());
