import type {Meta} from "../index.ts";
import {count, duration, type Limits, MAX_VALUES} from "../protocol/limits.ts";
import type {AdmissionOptions} from "../transport/web/admission.ts";
import type {ListedTypes} from "../values/listed-types.ts";
import type {ErrorClasses} from "../values/serialization.ts";
import type {ValueRules} from "./gateway-values.ts";
import {readSecurityScheme, type SecurityScheme} from "./openapi/security.ts";
import type {Routes} from "./requests/routes.ts";

const MIB = 2 ** 20;

/** The options of `httpGateway`. What `authenticate` returns is the call's `meta`. */
export interface GatewayOptions<Name extends string = string> extends AdmissionOptions<Request, Meta> {
  /** REST routes, besides each action's own `POST /NAME`. */
  routes?: Routes<Name> | undefined;
  /** The only names that a query may have besides the input's fields, such as `["token"]`. By default it may have any. */
  extraQuery?: readonly string[] | undefined;
  /** The path that the gateway is mounted under, where the server leaves it in the request's URL. */
  prefix?: string | undefined;
  /** Error classes whose message is shown, each with its status, as in `[[NotFound, 404]]`. */
  errors?: readonly (readonly [errorClass: ErrorClasses[number], status: number])[] | undefined;
  /** Sees each error that the client is not shown. The default is `console.error`. */
  onError?: ((error: unknown, request: Request) => unknown) | undefined;
  /** Top-level fields for the OpenAPI document, such as `info`, `servers` and `security`. `components` are merged. */
  openapi?: Readonly<Record<string, unknown>> | undefined;
  /** What `authenticate` expects, for the OpenAPI document, as in `{type: "http", scheme: "bearer"}`. */
  securityScheme?: SecurityScheme | undefined;
  /** How many calls may run at once, open streams included. One more gets a 503. The default is 10,000. */
  maxCalls?: number | undefined;
  /** The size of the bodies of all running calls together. One that passes it gets a 503. The default is 128 MiB. */
  maxInputBytes?: number | undefined;
  /** The size of the largest request body, also with its shared references written out. The default is 1 MiB. */
  maxBodyBytes?: number | undefined;
  /** The size of the largest result, streamed value or failure, as it is sent. The default is 16 MiB. */
  maxResultBytes?: number | undefined;
  /** How deeply a value may nest. The default is 256. */
  maxDepth?: number | undefined;
  /** How many objects and arrays a body may hold: 1,000,000 by default, or half as many in the rich codec. */
  maxValues?: number | undefined;
  /** How much of an Observable may wait for a slow reader, before its call is ended. The default is 16 MiB. */
  maxQueuedBytes?: number | undefined;
  /** How much may wait for all readers together, before the longest stalled is dropped. The default is 128 MiB. */
  maxTotalQueuedBytes?: number | undefined;
  /** How long a stream's headers wait for its first event, so that an early failure has its status. The default is 250. */
  firstEventMs?: number | undefined;
  /** How often a quiet stream gets a comment, which keeps proxies from closing it. The default is 15,000. */
  keepAliveMs?: number | undefined;
}

/** The options, checked and with their defaults. A span of `Infinity` is off. */
export interface Settings {
  readonly extraQuery: readonly string[] | undefined;
  readonly prefix: string;
  readonly errors: NonNullable<GatewayOptions["errors"]>;
  readonly values: ValueRules;
  readonly inputLimits: Limits;
  readonly resultLimits: Limits;
  readonly securityScheme: SecurityScheme | undefined;
  readonly maxCalls: number;
  readonly maxInputBytes: number;
  readonly maxQueuedBytes: number;
  readonly maxTotalQueuedBytes: number;
  readonly firstEventMs: number;
  readonly keepAliveMs: number;
}

export function readSettings(options: Omit<GatewayOptions, "routes">, types: ListedTypes): Settings {
  const errors = readErrors(options.errors ?? []);
  const {firstEventMs = 250} = options;
  const inputLimits = readLimits("maxBodyBytes", options.maxBodyBytes ?? MIB, options.maxDepth, options.maxValues);
  const resultLimits = readLimits("maxResultBytes", options.maxResultBytes, options.maxDepth);
  const maxQueuedBytes = count("maxQueuedBytes", options.maxQueuedBytes ?? 16 * MIB, 256 * MIB);
  return {
    extraQuery: readExtraQuery(options.extraQuery),
    prefix: readPrefix(options.prefix ?? ""),
    errors,
    values: {errors: errors.map(([errorClass]) => errorClass), types},
    securityScheme: readSecurityScheme(options.securityScheme),
    inputLimits,
    resultLimits,
    maxCalls: count("maxCalls", options.maxCalls ?? 10_000),
    maxInputBytes: readTotal("maxInputBytes", options.maxInputBytes, inputLimits.maxFrameBytes),
    maxQueuedBytes,
    maxTotalQueuedBytes: readTotal(
      "maxTotalQueuedBytes",
      options.maxTotalQueuedBytes,
      Math.max(maxQueuedBytes, resultLimits.maxFrameBytes),
    ),
    firstEventMs: firstEventMs === 0 ? 0 : duration("firstEventMs", firstEventMs),
    keepAliveMs: duration("keepAliveMs", options.keepAliveMs ?? 15_000),
  };
}

export function readLimits(option: string, bytes = 16 * MIB, maxDepth = 256, maxValues = MAX_VALUES): Limits {
  return {
    maxFrameBytes: count(option, bytes, 256 * MIB),
    maxDepth: count("maxDepth", maxDepth, 1000),
    maxValues: count("maxValues", maxValues),
  };
}

export function isFailureStatus(status: unknown): status is number {
  return typeof status === "number" && Number.isInteger(status) && status >= 400 && status <= 599;
}

function readExtraQuery(names: Settings["extraQuery"]): Settings["extraQuery"] {
  if (names === undefined || (Array.isArray(names) && names.every((name) => typeof name === "string"))) return names;
  throw new TypeError(`"extraQuery" must be a list of names, as in ["token"].`);
}

/** The default grows with the limit for one request, so that raising that limit is enough. */
function readTotal(option: string, bytes: number | undefined, mostForOne: number): number {
  return count(option, bytes ?? Math.max(128 * MIB, 2 * mostForOne));
}

function readPrefix(prefix: string): string {
  if (/^(\/[^/?#]+)*\/?$/.test(prefix)) return prefix.replace(/\/$/, "");
  throw new TypeError(`"prefix" must be a path such as "/api". It is ${JSON.stringify(prefix)}.`);
}

function readErrors(errors: Settings["errors"]): Settings["errors"] {
  const isPair = (pair: unknown): boolean =>
    Array.isArray(pair) && typeof pair[0] === "function" && isFailureStatus(pair[1]);
  if (errors.every(isPair)) return errors;
  throw new TypeError(`"errors" must pair each class with a status from 400 to 599, as in [[NotFound, 404]].`);
}
