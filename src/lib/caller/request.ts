import {EVERYONE, type Meta, type RequestFrame} from "../protocol/frames.ts";
import {serialize} from "../values/serialization.ts";
import type {Plan} from "./options.ts";

/** A call's first frame, not yet numbered or addressed. A plain Promise call keeps the smallest shape, which links pack best. */
export function createRequest(plan: Plan, input: unknown, meta: Meta | undefined): RequestFrame {
  const {name, wireKind} = plan.action;
  const request: RequestFrame = {type: "request", from: EVERYONE, to: EVERYONE, uid: 0, name, input};
  if (wireKind !== "promise") {
    request.kind = wireKind;
    if (plan.accept && wireKind !== "notification") request.accept = true;
    if (wireKind === "asyncIterable") request.window = plan.window;
  }
  if (meta) request.meta = {...meta};
  if (plan.options.serialization) {
    request.serialized = true;
    request.input = serialize(input, {errors: plan.service.errors, stacks: false});
  }
  return request;
}
