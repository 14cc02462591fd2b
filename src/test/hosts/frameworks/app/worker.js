import {portLink} from "pubsub-rpc/port";
import {finalize, interval} from "rxjs";
import {service} from "./service.js";

let streams = 0;
service.register(
  {
    greet: (name) => "Hello, " + name,
    ticks: () => (streams++, interval(10).pipe(finalize(() => streams--))),
    streams: () => streams,
  },
  portLink(self),
);
