import {ActionType, createService, withCallbacks, withHandle} from "pubsub-rpc";

export const tasks = createService({
  channel: "tasks",
  callTimeoutMs: 60_000,
  apiDefinition: {
    /** Gives its worker's id, and its input. */
    who: ActionType.Promise<unknown, [string, unknown]>(),
    /** Occupies its worker until `wait` is answered. */
    hold: withCallbacks(ActionType.Promise<void, string>(), {wait: ActionType.Promise()}),
    spin: withCallbacks(ActionType.Promise(), {onStart: ActionType.Notification()}),
    die: ActionType.Promise(),
    open: withHandle(ActionType.Promise(), {who: ActionType.Promise<void, string>()}),
    askMain: ActionType.Promise<void, unknown>(),
  },
});

export function serveTasks(
  link: Parameters<typeof tasks.client>[0] & Parameters<typeof tasks.register>[1],
  die: () => void,
) {
  const id = String(Math.random());
  tasks.register(
    {
      who: (input) => [id, input],
      hold: ({wait}) => wait().then(() => id),
      async spin({onStart}) {
        await onStart();
        for (;;);
      },
      die: () => new Promise(die),
      open: () => ({who: () => id}),
      askMain: () => tasks.client(link).who(1),
    },
    link,
  );
}
