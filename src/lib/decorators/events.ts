import {Catalogue} from "../events/definition.ts";
import type {EventListener, EventName, EventOf, Matching, Pattern, PayloadInputOf, PayloadOf} from "../events/index.ts";
import {isThenable} from "../platform/thenable.ts";
import {declare, type Method, wiringOf} from "./declarations.ts";
import type {AnyEvents, Listener} from "./wiring.ts";

/** Events, of which only the definition matters here. */
type Defining<Def> = {readonly channel: string; readonly eventDefinition: Def};

/** Replaces a method that returns `Result` with one of the same type. */
type Wrapping<Result> = <M extends (...args: never) => Result>(method: M, context: ClassMethodDecoratorContext) => M;

/** Publishes what a method returns as a live event. A method that throws publishes nothing. */
export function publishes<Def, Name extends EventName<Def>>(
  events: Defining<Def>,
  name: Name,
): Wrapping<PayloadOf<Def, Name> | Promise<PayloadOf<Def, Name>>>;
/** Stores what an async method returns as a durable event. The method's promise waits for the log. */
export function publishes<Def, Name extends EventName<Def>>(
  events: Defining<Def>,
  name: Name,
  options: {durable: true; key?: (payload: PayloadInputOf<Def, Name>) => string},
): Wrapping<Promise<PayloadInputOf<Def, Name>>>;
export function publishes(
  given: Defining<object>,
  name: string,
  {durable = false, key}: {durable?: boolean; key?: (payload: never) => string} = {},
): Wrapping<unknown> {
  const events = given as AnyEvents;
  new Catalogue(events.channel, events.eventDefinition).markerOf(name);
  return (method, context) => {
    declare("publishes", context, (wiring) => (durable ? wiring.producer(events) : wiring.publisher(events)));
    const publishing: Method = function (...args) {
      const wiring = wiringOf(this, context.name);
      const publish = (payload: unknown): unknown => {
        if (!durable) return (wiring.publisher(events).publish(name, payload), payload);
        return wiring
          .producer(events)
          .publish(name, payload, {key: key?.(payload as never)})
          .then(() => payload);
      };
      const result = (method as unknown as Method).apply(this, args);
      return isThenable(result) ? Promise.resolve(result).then(publish) : publish(result);
    };
    return publishing as never;
  };
}

/** The options of `@consumes`. */
export interface ConsumesOptions<Def, P> {
  /** Takes durable events from the log, in this group. Without it the method takes live events. */
  group?: string | undefined;
  /** Skips the events for which this returns false. */
  when?:
    | ((
        payload: PayloadOf<Def, Matching<EventName<Def>, P>>,
        event: EventOf<Def, Matching<EventName<Def>, P>>,
      ) => boolean)
    | undefined;
}

/** Calls a method with the payload, and the event, of each event that matches a pattern or one of a list. */
export function consumes<Def, const P extends Pattern<EventName<Def>>>(
  given: Defining<Def>,
  patterns: P | readonly P[],
  {group, when}: NoInfer<ConsumesOptions<Def, P>> = {},
): (method: EventListener<Def, P>, context: ClassMethodDecoratorContext) => void {
  const events = given as unknown as AnyEvents;
  const catalogue = new Catalogue(events.channel, events.eventDefinition);
  // By name, so that an event that matches two of the patterns is heard once.
  const names = new Set(([patterns].flat() as string[]).flatMap((pattern) => catalogue.expand(pattern)));
  return (_, context) =>
    declare("consumes", context, (wiring, method) => {
      const listener: Listener = (payload, event) =>
        (!when || when(payload as never, event as never)) && method(payload, event);
      for (const name of names) wiring.listen(events, group, name, listener);
    });
}
