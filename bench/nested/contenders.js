// Each has the same three races against a worker: a plain call, a callback that the worker awaits, and a handle's method.
// `connect` gives a function for each, which makes `count` such calls one at a time and returns the sum of their results.
import {newMessagePortRpcSession, RpcTarget} from "capnweb";
import {expose, proxy, wrap} from "comlink/dist/esm/comlink.mjs";
import nodeEndpoint from "comlink/dist/esm/node-adapter.mjs";
import {ActionType, createService, withCallbacks, withHandle} from "../../dist/index.js";
import {portLink} from "../library.js";

const add = async ({a, b}) => a + b;

async function sumOf(count, call) {
  let sum = 0;
  for (let a = 0; a < count; a++) sum += await call({a, b: 7});
  return sum;
}

export const service = createService({
  channel: "nested",
  apiDefinition: {
    add: ActionType.Promise(),
    callBack: withCallbacks(ActionType.Promise(), {add: ActionType.Promise()}),
    open: withHandle(ActionType.Promise(), {add: ActionType.Promise()}),
    upload: withCallbacks(ActionType.Promise(), {chunks: ActionType.AsyncIterable()}),
  },
});

class Adder extends RpcTarget {
  add(input) {
    return add(input);
  }
  callBack(count, callback) {
    return sumOf(count, callback);
  }
  open() {
    return new Adder();
  }
}

export const contenders = {
  ours: {
    title: "pubsub-rpc",
    serve: (port) =>
      service.register({add, callBack: (input) => sumOf(input.count, input.add), open: () => ({add})}, portLink(port)),
    async connect(port) {
      const api = service.client(portLink(port));
      const handle = await api.open();
      return {
        call: (count) => sumOf(count, api.add),
        callback: (count) => api.callBack({count, add}),
        method: (count) => sumOf(count, handle.add),
      };
    },
  },
  comlink: {
    title: "Comlink",
    serve: (port) => expose({add, callBack: sumOf, open: () => proxy({add})}, nodeEndpoint(port)),
    async connect(port) {
      const api = wrap(nodeEndpoint(port));
      const [plain, method] = [api.add, (await api.open()).add];
      return {
        call: (count) => sumOf(count, plain),
        callback: (count) => api.callBack(count, proxy(add)),
        method: (count) => sumOf(count, method),
      };
    },
  },
  capnweb: {
    title: "Cap'n Web",
    serve: (port) => newMessagePortRpcSession(port, new Adder()),
    async connect(port) {
      const api = newMessagePortRpcSession(port);
      const [plain, method] = [api.add, (await api.open()).add];
      return {
        call: (count) => sumOf(count, plain),
        callback: (count) => api.callBack(count, add),
        method: (count) => sumOf(count, method),
      };
    },
  },
};
