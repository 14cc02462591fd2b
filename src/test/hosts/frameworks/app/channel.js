import {portLink} from "pubsub-rpc/port";
import {service} from "./service.js";

const {port1, port2} = new MessageChannel();
export const link = portLink(port1);
export const pageApi = service.client(portLink(port2));
