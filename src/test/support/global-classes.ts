// Runs in Node and in a page.
import {ActionType, createService, type Link, RpcError} from "pubsub-rpc";
import {portLink} from "pubsub-rpc/port";
// The socket entry loads Node's built-ins, which a page lacks.
import {streamLink} from "../../lib/links/socket/stream-link.ts";

export const mirror = createService({
  channel: "mirror",
  callTimeoutMs: 0,
  apiDefinition: {echo: ActionType.Promise<unknown, any>()},
});

export type Wire = "port" | "bytes";
export type Echo = (value: unknown) => Promise<any>;

function linksOver(wire: Wire): [Link, Link] {
  if (wire === "port") {
    const {port1, port2} = new MessageChannel();
    return [portLink(port1), portLink(port2)];
  }
  const [down, up] = [new TransformStream(), new TransformStream()];
  return [streamLink(down.readable, up.writable), streamLink(up.readable, down.writable)];
}

export async function withEcho<T>(wire: Wire, use: (echo: Echo) => Promise<T>) {
  const [near, far] = linksOver(wire);
  const registration = mirror.register({echo: (input) => input}, far);
  try {
    return await use(mirror.client(near).echo);
  } finally {
    registration.deregister();
    near.close();
    far.close();
  }
}

/** An error of an unlisted class arrives as the nearest built-in one, with its own name. */
function isLike(arrived: any, sent: object) {
  if (sent instanceof Error) return arrived instanceof Error && arrived.name === sent.name;
  return arrived?.constructor === sent.constructor;
}

/** "whole" if a value comes back with its class, "refused" if the error names it, and otherwise what went wrong. */
export async function fateOf(echo: Echo, value: object) {
  const fates = await Promise.all(
    [echo(value), echo({list: [value]}).then(({list}) => list[0])].map((call, isNested) =>
      call.then(
        (arrived) => (isLike(arrived, value) ? "whole" : `arrived as ${arrived?.constructor.name}`),
        (error) => {
          const isRefusal = error instanceof RpcError && error.code === "UNSERIALIZABLE";
          // The codec refuses this one, and knows no path.
          const names =
            value.constructor.name === "Float16Array" ? "Float16Array" : isNested ? "input.list[0] is a" : "input is a";
          return isRefusal && error.message.includes(names) ? "refused" : String(error);
        },
      ),
    ),
  );
  return [...new Set(fates)].join(", and nested ");
}

/** An instance of each class that takes no arguments, also of those in a namespace such as `Intl`. */
function* instancesIn(scope: any, prefix = ""): Generator<[string, object]> {
  for (const name of Object.getOwnPropertyNames(scope).filter((key) => /^([A-Z]|webkit[A-Z])/.test(key))) {
    const member = scope[name];
    if (!prefix && typeof member === "object" && member) yield* instancesIn(member, `${name}.`);
    try {
      yield [prefix + name, new member()];
    } catch {
      // It needs arguments, or is no class.
    }
  }
}

/** The names of the global classes, by what becomes of their instances. */
export function fatesOfGlobalClasses(wire: Wire) {
  return withEcho(wire, async (echo) => {
    const names: Record<string, string[]> = {};
    for (const [name, instance] of instancesIn(globalThis)) (names[await fateOf(echo, instance)] ??= []).push(name);
    return names;
  });
}
