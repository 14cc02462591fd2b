import {ActionType, createService, withCallbacks, withHandle} from "pubsub-rpc";
import {z} from "zod";

export const editor = createService({
  channel: "editor",
  callTimeoutMs: 60_000,
  apiDefinition: {
    save: withCallbacks(ActionType.Promise<{name: string}, unknown>({input: z.strictObject({name: z.string()})}), {
      onProgress: ActionType.Notification<unknown>(),
      overwrite: ActionType.Promise({input: z.string(), output: z.boolean()}),
    }),
    open: withHandle(ActionType.Promise<string>(), {
      read: ActionType.Promise<void, string>(),
      append: ActionType.Notification<string>(),
      marks: {count: ActionType.Promise<void, number>()},
    }),
  },
});

export class Document {
  closings = 0;
  #text: string;
  readonly marks = {count: () => this.#text.length};
  constructor(text: string) {
    this.#text = text;
  }
  read() {
    return this.#text;
  }
  append(text: string) {
    this.#text += text;
  }
  close() {
    this.closings++;
  }
}
