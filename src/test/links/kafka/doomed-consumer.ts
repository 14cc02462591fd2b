// Handles events until it has had `stopAfter` of them, and stays in the next handler until it is killed.
import {createEvents} from "pubsub-rpc/events";
import {kafkaLog} from "pubsub-rpc/kafka";
import {eventDefinition} from "../../events/durable/trial.ts";
import {kafkaAt} from "./client.ts";

const {address, options, channel, from, stopAfter} = JSON.parse(process.argv[2]!);
process.on("disconnect", () => process.exit());

let handled = 0;
const consumer = createEvents({channel, eventDefinition}).consumer(
  kafkaLog(kafkaAt(address), options),
  {group: "billing", from},
  {
    "order.placed": (n) =>
      new Promise((resolve) => (handled++ === stopAfter ? process.send!("stuck") : process.send!(n, resolve))),
  },
);
void consumer.ready.then(() => process.send!("ready"));
