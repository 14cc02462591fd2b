// A page whose globals let a test drive it. With "?watch" in its URL it opens a stream as it loads.
import * as rpc from "pubsub-rpc";
import {exposedLink, ipcRendererLink} from "pubsub-rpc/electron";
import {portLink} from "pubsub-rpc/port";
import * as testing from "pubsub-rpc/testing";
import {firstValueFrom, Observable} from "rxjs";
import {sample} from "../../sample.ts";

const {ipcRenderer} = globalThis as any;
const connect = (options = {}) => (ipcRenderer ? ipcRendererLink(ipcRenderer, options) : exposedLink(options));
const api = () => sample.client(connect(), {timeoutMs: 0});

/** What a call fails with, as data. */
const failure = (call: Promise<unknown>) =>
  call.then(
    () => "no failure",
    ({code, message, sent, cause}: rpc.RpcError) => ({code, message, sent, cause: String(cause)}),
  );

const seen: unknown[] = [];
let onValue = () => {};

/** Resolves when the stream that the page opened has given one more value. */
const nextValue = () => new Promise<void>((resolve) => (onValue = resolve));

if (location.search.includes("watch")) {
  api()
    .watch(location.search)
    .subscribe({next: (value) => (seen.push(value), onValue()), error: ({code}) => (seen.push(code), onValue())});
}

Object.assign(globalThis, rpc, testing, {
  api,
  connect,
  failure,
  firstValueFrom,
  nextValue,
  Observable,
  portLink,
  sample,
  seen,
});
