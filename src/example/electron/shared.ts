import {ActionType, createService, withHandle} from "pubsub-rpc";

/** What main does for its windows. */
export const desktop = createService({
  channel: "desktop",
  apiDefinition: {
    /** Opens the window's note. Main closes its file when the page closes the handle, reloads or crashes. */
    open: withHandle(ActionType.Promise(), {
      read: ActionType.Promise<void, string>(),
      save: ActionType.Promise<string, {savedAt: Date; words: number}>(),
    }),
    memory: ActionType.Observable<void, {megabytes: number}>(),
  },
});

/** What each window does for main. */
export const editor = createService({
  channel: "editor",
  apiDefinition: {hasUnsavedChanges: ActionType.Promise<void, boolean>()},
});
