import {ActionType, createService} from "pubsub-rpc";
import * as decorators from "pubsub-rpc/decorators";
import * as electron from "pubsub-rpc/electron";
import * as events from "pubsub-rpc/events";
import * as http from "pubsub-rpc/http";
import * as kafka from "pubsub-rpc/kafka";
import * as link from "pubsub-rpc/link";
import * as nats from "pubsub-rpc/nats";
import * as port from "pubsub-rpc/port";
import * as redis from "pubsub-rpc/redis";
import {testClient} from "pubsub-rpc/testing";
import * as websocket from "pubsub-rpc/websocket";

export const entries = [decorators, electron, events, http, kafka, link, nats, port, redis, websocket];

const maths = createService({
  channel: "maths",
  apiDefinition: {
    /** Adds two numbers. */
    add: ActionType.Promise<{a: number; b: number}, number>(),
  },
});

const api = testClient(maths, {add: ({a, b}) => a + b});
export const sum: Promise<number> = api.add({a: 1, b: 2});
// @ts-expect-error The input lacks b.
void api.add({a: 1});
