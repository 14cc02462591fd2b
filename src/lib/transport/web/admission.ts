import {RpcError} from "../../protocol/errors.ts";
import {readOrigin} from "./origins.ts";

type Refusal = false | null | undefined;

/** The options of every server that pages can reach. */
export interface AdmissionOptions<Request, Identity> {
  /** The other origins whose pages may connect, or `["*"]`. The server's own pages always may, as may what is no page. */
  origins?: readonly string[] | undefined;
  /** Returns who is asking, or refuses by returning nothing or throwing. Only an `RpcError`'s message is passed on. */
  authenticate?: ((request: Request) => Identity | Refusal | Promise<Identity | Refusal>) | undefined;
}

/** Decides who is let in. */
export class Admission<Request, Identity> {
  readonly #origins: readonly string[];
  readonly #authenticate: AdmissionOptions<Request, Identity>["authenticate"];

  constructor({origins = [], authenticate}: AdmissionOptions<Request, Identity>) {
    this.#origins = [origins].flat().map((origin) => readOrigin("origins", origin));
    this.#authenticate = authenticate;
  }

  /** Whether a page of this origin is listed, and so is to be given CORS headers. */
  lists(origin: string): boolean {
    return this.#origins.includes(origin) || this.#origins.includes("*");
  }

  /** Throws `FORBIDDEN` for a page of a foreign origin. It takes a request's `Origin` and `Host` headers. */
  checkOrigin(origin: string | null | undefined, host: string | null | undefined): void {
    if (origin == null || this.lists(origin) || (URL.canParse(origin) && new URL(origin).host === host?.toLowerCase()))
      return;
    throw new RpcError(
      "FORBIDDEN",
      `Pages of the origin ${JSON.stringify(origin)} may not connect. List it in "origins".`,
    );
  }

  /** Gives what `authenticate` returns, or rejects with an `RpcError` that is fit to show to the peer. */
  async identify(request: Request): Promise<Identity> {
    if (!this.#authenticate) return undefined as Identity;
    let cause: unknown;
    try {
      const identity = await this.#authenticate(request);
      if (identity !== false && identity != null) return identity;
    } catch (error) {
      if (error instanceof RpcError) throw error;
      cause = error;
    }
    throw new RpcError("FORBIDDEN", "The server did not accept the credentials.", {cause});
  }
}
