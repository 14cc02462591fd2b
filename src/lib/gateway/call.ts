import type {Meta} from "../index.ts";
import {wasParsedBefore} from "../transport/web/node-request.ts";
import {validate} from "../values/validate.ts";
import {EventStream, streamResponse} from "./replies/event-stream.ts";
import {Refusal} from "./replies/failures.ts";
import {emptyResponse, type Reply} from "./replies/reply.ts";
import {readInput} from "./requests/input.ts";
import type {PathValues} from "./requests/router.ts";
import type {Route} from "./requests/routes.ts";
import type {RunningCalls} from "./running-calls.ts";
import {LAST_EVENT_ID} from "./wire.ts";

/** Makes the call that a request asks for, and gives its answer. */
export async function callRoute(
  reply: Reply,
  route: Route,
  values: PathValues,
  meta: Meta | undefined,
  calls: RunningCalls,
): Promise<Response> {
  const {request, settings, channel} = reply;
  const {action, call, isStream} = route.operation;
  reply.method = action.name;
  if (action.nesting) {
    const message = `"${action.name}" has ${action.nesting.ability}, which a gateway cannot carry. Call it over a link, such as httpLink().`;
    throw new Refusal(501, message);
  }
  // 204 is the one answer that makes EventSource stop reconnecting without a complaint.
  if (isStream && request.headers.get("last-event-id") === LAST_EVENT_ID) return emptyResponse(204);
  if (isStream && request.method === "HEAD") return streamResponse(null, reply.isRich);

  const running = calls.begin(request);
  let stream: EventStream | undefined;
  try {
    const input = await readInput(running.request, route, values, settings, wasParsedBefore(request));
    if (isStream) {
      stream = new EventStream(reply, action, (options) => call(input, {...options, meta}), running.end);
      return await stream.response;
    }
    const options = {signal: request.signal, meta};
    if (action.kind === "promise") return await reply.result(await call(input, options), route.status);

    // The provider's verdict on a notification never comes back, so a wrong input is caught here.
    if (action.checkInput) await validate(action.checkInput, input, "input", {channel, method: action.name});
    await call(input, options);
    return emptyResponse(202);
  } finally {
    if (!stream) running.end();
  }
}
