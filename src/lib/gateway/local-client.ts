import {
  type AllData,
  BaseLink,
  type Chain,
  type Client,
  type Context,
  type Frame,
  type Handlers,
  type Link,
  type RegisterOptions,
  type Service,
} from "../index.ts";
import {microtask} from "../platform/scheduling.ts";

/** Carries one call between a session and a provider that both listen on it, and then closes. Nothing is copied. */
class OneCallLink extends BaseLink {
  emit(channel: string, frame: Frame): void {
    const {type} = frame;
    const isLast =
      type === "complete" ||
      type === "error" ||
      type === "cancel" ||
      (type === "request" && frame.kind === "notification");
    microtask(() => {
      this.route(channel, frame);
      if (isLast) this.close();
    });
  }

  protected release(): void {}
}

/**
 * A client of handlers in this process, for a gateway to stand in front of. Schemas, middleware, timeouts and cancelling
 * act as over a link. Calls share no state and no timer, as workerd needs, so `maxCalls` is left to the gateway.
 */
export function localClient<Api, Args extends unknown[] | void, const Added extends readonly unknown[] = []>(
  service: Service<Api, Args>,
  handlers: NoInfer<Handlers<Api, Context<AllData<Added>, Link, never>>>,
  options?: RegisterOptions<unknown[], Chain<Added, Link>>,
): Client<Api> {
  const connect = (): Link => {
    const link = new OneCallLink();
    service.register(handlers as never, link, options as never);
    return link;
  };
  return service.client(connect) as Client<Api>;
}
