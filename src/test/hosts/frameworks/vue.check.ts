import * as mittModule from "mitt";
import {ActionType, createService} from "pubsub-rpc";
import {createHub} from "pubsub-rpc/link";
import {linkPair} from "pubsub-rpc/testing";
import {reactive, ref} from "vue";
import {test, until} from "../../support/leaks.ts";

// Its declarations describe a CommonJS module.
const mitt = mittModule.default as unknown as <Events extends Record<string, unknown>>() => mittModule.Emitter<Events>;

const service = createService({channel: "echo", apiDefinition: {echo: ActionType.Promise<unknown, unknown>()}});
const handlers = {echo: (value: unknown) => value};

test("links, hubs, registrations and clients work inside Vue's state, and that state crosses", async (t) => {
  const [near, far] = linkPair();
  const state = reactive({far, hub: createHub(), draft: {tags: ["a"], at: new Date(0)}});
  const registrations = ref([service.register(handlers, state.far), service.register(handlers, state.hub)]);
  const api = ref(service.client(ref(near).value));
  t.deepEqual(await api.value.echo(state.draft), {tags: ["a"], at: new Date(0)});
  t.deepEqual(state.hub.peers, []);
  for (const registration of registrations.value) registration.deregister();
  state.far.close();
  state.hub.close();
});

test("mitt is an emitter as it is, and keeps no listener", async (t) => {
  const emitter = mitt<Record<string, unknown>>();
  const {deregister} = service.register(handlers, emitter);
  t.is(await service.client(emitter).echo(1), 1);
  deregister();
  await until("no listener remains", () => emitter.all.get("echo")?.length === 0);
});
