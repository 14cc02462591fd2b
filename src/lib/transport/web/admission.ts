import {withDeadline} from "../../platform/timer.ts";
import {RpcError} from "../../protocol/errors.ts";
import {GuardErrors, readGuard} from "../guard-errors.ts";
import {OriginPolicy} from "./origin-policy.ts";
import type {RequestReader} from "./request-reader.ts";

/** A link has given up on its handshake by then. */
const LONGEST_WAIT_MS = 10_000;

type Refusal = false | null | undefined | "" | 0 | 0n;

/** The options of every server that pages can reach. */
export interface AdmissionOptions<Request, Identity> {
  /** The other origins whose pages may connect. `"*"` allows all, without their cookies. The server's own pages always may. */
  origins?: readonly string[] | undefined;
  /** Returns who is asking, or refuses by returning anything falsy or throwing. Only an `RpcError`'s message is passed on. */
  authenticate?: ((request: Request) => Identity | Refusal | Promise<Identity | Refusal>) | undefined;
  /** Sees the errors of `authenticate` that the peer is not shown, up to 10 in 10 s. The default is `console.error`. */
  onError?: ((error: unknown, request: Request) => unknown) | undefined;
}

/** Decides who is let in. */
export class Admission<Request, Identity> {
  readonly origins: OriginPolicy<Request>;
  readonly errors: GuardErrors<Request>;
  readonly #authenticate: AdmissionOptions<Request, Identity>["authenticate"];
  readonly #reader: RequestReader<Request>;

  constructor(
    {origins = [], authenticate, onError}: AdmissionOptions<Request, Identity>,
    reader: RequestReader<Request>,
  ) {
    this.origins = new OriginPolicy(origins, reader);
    this.errors = new GuardErrors("authenticate", onError);
    this.#authenticate = readGuard("authenticate", authenticate);
    this.#reader = reader;
  }

  /** Gives what `authenticate` returns, or rejects with an `RpcError` whose message is fit to show, and whose cause is not. */
  async identify(request: Request): Promise<Identity> {
    const kind = this.origins.kindOf(request);
    if (kind === "foreign") throw this.origins.refusalOf(request);
    if (!this.#authenticate) return undefined as Identity;
    // A browser attaches cookies whichever page asks, so any site could act as its visitor.
    const hidesCookies = kind === "wildcard" && this.#reader.header(request, "cookie") !== undefined;
    let cause: unknown;
    try {
      const identity = await this.#authenticate(hidesCookies ? this.#reader.withoutCookies(request) : request);
      if (identity) return checkIdentity(identity);
    } catch (error) {
      if (error instanceof RpcError) throw error;
      cause = error;
    }
    throw new RpcError("FORBIDDEN", "The server did not accept the credentials.", {cause});
  }

  /** `identify` for a hub, which reports the hook's failure and does not hold a connection for a hook that hangs. */
  async identifyPeer(request: Request): Promise<Identity> {
    try {
      return await withDeadline(this.identify(request), LONGEST_WAIT_MS, tooSlow);
    } catch (error) {
      if (error instanceof RpcError && error.cause !== undefined) this.errors.report(error.cause, request);
      throw error;
    }
  }
}

/** An error or a `Response` is truthy, but whoever returns one means to refuse. */
function checkIdentity<Identity>(identity: Identity): Identity {
  if (identity instanceof Error) throw identity;
  // By its tag, since a framework may have a `Response` class of its own.
  if (Object.prototype.toString.call(identity) !== "[object Response]") return identity;
  throw new TypeError('"authenticate" returned a Response. To refuse, return nothing or throw.');
}

function tooSlow(): RpcError {
  const cause = new Error(`"authenticate" gave no result within ${LONGEST_WAIT_MS / 1000} s.`);
  return new RpcError("PEER_CLOSED", "The server took too long to check the credentials.", {cause});
}
