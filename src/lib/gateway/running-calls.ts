import type {Settings} from "./options.ts";
import {Refusal} from "./replies/failures.ts";

/** A body that declares no more than this is bounded by `maxCalls` alone, which spares most calls the counting. */
const SMALL_BODY_BYTES = 4096;

/** One call's share of the limits. */
export interface RunningCall {
  /** The request to read the input from. Its body is counted as it arrives, so declaring a size reserves nothing. */
  readonly request: Request;
  /** Gives the share back. Call it once. */
  readonly end: () => void;
}

/** Bounds the number of a gateway's running calls, and the size of their inputs. */
export class RunningCalls {
  readonly #settings: Settings;
  #calls = 0;
  #inputBytes = 0;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  begin(request: Request): RunningCall {
    const {maxCalls, maxInputBytes} = this.#settings;
    if (this.#calls >= maxCalls) throw busy(`is running ${maxCalls} calls`, "maxCalls");
    let ownBytes = 0;
    const counted = withCountedBody(request, (bytes) => {
      if (this.#inputBytes + bytes > maxInputBytes) throw busy(`holds too much input`, "maxInputBytes");
      this.#inputBytes += bytes;
      ownBytes += bytes;
    });
    this.#calls++;
    const end = (): void => {
      this.#calls--;
      this.#inputBytes -= ownBytes;
    };
    return {request: counted, end};
  }
}

function withCountedBody(request: Request, count: (bytes: number) => void): Request {
  const {url, method, headers} = request;
  const isSmall = Number(headers.get("content-length") ?? Infinity) <= SMALL_BODY_BYTES;
  if (isSmall || request.bodyUsed || !request.body) return request;
  const reader = request.body.getReader();
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const {value} = await reader.read();
    if (!value) return controller.close();
    count(value.length);
    controller.enqueue(value);
  };
  const init = {method, headers, body: new ReadableStream({pull}, {highWaterMark: 0}), duplex: "half"};
  return new Request(url, init);
}

function busy(state: string, option: string): Refusal {
  return new Refusal(503, `The gateway ${state}. Try again later, or raise "${option}".`, {"retry-after": "1"});
}
