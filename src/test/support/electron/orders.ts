// What main and a renderer process of the double say to each other. A document is named by its frame's routing id.

export interface WebPreferences {
  preload?: string;
  contextIsolation?: boolean;
  nodeIntegrationInSubFrames?: boolean;
  /** The double's own: the page's timers never fire, as the worst case of a hidden window's. */
  throttled?: boolean;
}

/** A message on a port that main has given away. Without `bytes`, the port has closed. */
export interface PortNews {
  id: number;
  bytes?: Uint8Array;
}

export type Order =
  | {type: "load"; routingId: number; url: string; preload: string | undefined; isolated: boolean; throttled?: boolean}
  | {type: "unload"; routingId: number; pagehide: boolean}
  | {type: "ipc"; routingId: number; channel: string; bytes: Uint8Array; ports?: number[]}
  | ({type: "port"; routingId: number} & PortNews)
  | {type: "evaluate"; routingId: number; code: string; inPreload: boolean};

export type News =
  | {type: "done"; ticket: number; bytes?: Uint8Array; error?: string}
  | {type: "ipc"; routingId: number; channel: string; bytes: Uint8Array}
  | ({type: "port"} & PortNews)
  | {type: "console"; message: string}
  | {type: "uncaught"; error: string};
