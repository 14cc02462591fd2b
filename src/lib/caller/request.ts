import {lacksAbility} from "../protocol/abilities.ts";
import {sendFailure} from "../protocol/errors.ts";
import {EVERYONE, type Meta, type RequestFrame} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";
import {asItIs, NEEDS_WRITING, Outgoing} from "../values/outgoing.ts";
import {serialize} from "../values/serialization.ts";
import type {KnownProvider} from "./finders/finder.ts";
import type {Plan} from "./options.ts";

/**
 * A call's first frame, not yet numbered or addressed. A plain Promise call keeps the smallest shape, which links pack best.
 * An input that has to be written for its provider is an `Outgoing`, until `writeRequestFor`.
 */
export function createRequest(plan: Plan, input: unknown, meta: Meta | undefined, link: Link): RequestFrame {
  const {name, wireKind, nesting} = plan.action;
  const request: RequestFrame = {type: "request", from: EVERYONE, to: EVERYONE, uid: 0, name, input};
  if (wireKind !== "promise") {
    request.kind = wireKind;
    if (plan.accept && wireKind !== "notification") request.accept = true;
    if (wireKind === "asyncIterable") request.window = plan.window;
  }
  if (nesting) request.nests = nesting.ability;
  if (plan.within) request.within = plan.within.uid;
  try {
    putValues(request, plan, meta && {...meta}, link);
  } catch (cause) {
    throw sendFailure(cause, {channel: plan.service.channel, method: name, sent: false});
  }
  return request;
}

function putValues(request: RequestFrame, {service, options}: Plan, meta: Meta | undefined, link: Link): void {
  const {errors, types} = service;
  const serialized = Boolean(options.serialization);
  const carries = serialized ? "bytes" : link.carries;
  const input = asItIs(request.input, carries, types);
  const metaNeedsWriting = asItIs(meta, carries, types) === NEEDS_WRITING;
  if (serialized) request.serialized = true;
  if (meta && !metaNeedsWriting) request.meta = meta;

  if (input === NEEDS_WRITING || metaNeedsWriting) {
    const rules = {errors, types, link, remote: link.remote, stacks: !link.remote && !serialized};
    request.input = new Outgoing(rules, serialized, "input", request.input, metaNeedsWriting ? meta : undefined);
  } else request.input = serialized ? serialize(input, {errors, stacks: false}) : input;
}

/** Throws if the provider could not read the request. */
export function writeRequestFor(provider: KnownProvider, request: RequestFrame): void {
  if (request.nests && !provider.abilities.includes(request.nests))
    throw lacksAbility(request.nests, `"${request.name}" has ${request.nests}`);
  if (!(request.input instanceof Outgoing)) return;
  const {value, meta, flat} = request.input.writeFor(provider);
  request.input = value;
  if (meta) request.meta = meta;
  if (flat) request.flat = true;
}

/** Makes the input of a request that has to wait safe from later changes. */
export function protectInput(request: RequestFrame, link: Link): void {
  const {input} = request;
  if (input instanceof Outgoing) input.copyBuffers();
  // A record has been copied already, unless the link encodes it by itself.
  else if (link.copy && (link.carries === "bytes" || !link.carries || ArrayBuffer.isView(input)))
    request.input = link.copy(input);
}
