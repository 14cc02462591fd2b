import {ObjectId} from "bson";
import {ActionType, createService, type ValueType} from "pubsub-rpc";
import {createEvents, EventType} from "pubsub-rpc/events";
import {typeOf} from "../exactly.ts";

const channel = "users";
const apiDefinition = {find: ActionType.Promise<ObjectId, string>()};

// Nothing needs an annotation.
createService({
  channel,
  apiDefinition,
  types: {
    ObjectId: {
      is: (value) => value instanceof ObjectId,
      encode: (id) => id.toHexString(),
      decode: (hex) => new ObjectId(hex),
    },
  },
});
createEvents({
  channel,
  eventDefinition: {joined: EventType<ObjectId>()},
  types: {
    ObjectId: {
      is: (value) => value instanceof ObjectId,
      encode: (id) => id.toHexString(),
      decode: (hex) => new ObjectId(hex),
    },
  },
});

// One annotation, on `is` or on `decode`, gives `encode` its class.
createService({
  channel,
  apiDefinition,
  types: {
    ObjectId: {
      is: (value: unknown) => value instanceof ObjectId,
      encode: (id) => (typeOf(id).is<ObjectId>(), id.toHexString()),
      decode: (hex) => new ObjectId(hex),
    },
    RegExp: {
      is: (value) => value instanceof RegExp,
      encode: (pattern) => (typeOf(pattern).is<RegExp>(), pattern.source),
      decode: (source: string) => new RegExp(source),
    },
  },
});

createService<typeof apiDefinition, [string]>({
  channel,
  apiDefinition,
  types: {
    ObjectId: {
      is: (value) => value instanceof ObjectId,
      encode: (id) => (typeOf(id).is<ObjectId>(), id.toHexString()),
      decode: (hex) => (typeOf(hex).is<string>(), new ObjectId(hex)),
    } satisfies ValueType<ObjectId, string>,
  },
});

// @ts-expect-error A type needs all three functions.
createService({channel, apiDefinition, types: {ObjectId: {is: () => true, encode: String}}});
