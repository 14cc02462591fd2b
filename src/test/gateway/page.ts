import {discover} from "pubsub-rpc/http";

Object.assign(globalThis, {discover});
