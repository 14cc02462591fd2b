/// <reference types="chrome" />
import type {OpenWire} from "pubsub-rpc/link";

export const over =
  (port: chrome.runtime.Port): OpenWire =>
  ({receive, close}) => {
    port.onMessage.addListener(receive);
    port.onDisconnect.addListener(() => close());
    return {send: (message) => port.postMessage(message), close: () => port.disconnect()};
  };
