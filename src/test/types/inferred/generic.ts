// Code in which the definition is still generic can call what it holds, although a definition may have groups.
import type {ApiDefinition, Handlers, Link, Model, Service} from "pubsub-rpc";

export function call<Api extends ApiDefinition<Api>, Name extends Extract<keyof Api, string>>(
  service: Service<Api>,
  handlers: Handlers<Api>,
  actions: Model.Actions<Api>,
  name: Name,
  link: Link,
  any: never,
) {
  service.register(handlers, link);
  service.register(actions, link);
  return [
    service.client(link)[name](any),
    service.caller(link)(name)(any),
    handlers[name].call(any, any, any),
    actions[name](any),
  ];
}
