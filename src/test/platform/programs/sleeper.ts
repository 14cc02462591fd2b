import {portLink} from "pubsub-rpc/port";
import {sample} from "../../support/sample.ts";

const api = sample.client(portLink(process));
void api
  .ask(0, {timeoutMs: 2000})
  .catch(({code}) => code)
  .then((outcome) => api.tell(outcome));
