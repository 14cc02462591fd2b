import type {Link} from "../protocol/link.ts";
import type {SendingRules} from "../values/outgoing.ts";
import type {RegistrationState} from "./registration-state.ts";

/** A registration as one link's provider serves it. */
export interface Served {
  readonly registration: RegistrationState;
  readonly rules: SendingRules;
}

/** The registrations of one channel on one link. Callers see one provider, so none of them misses a change. */
export class RegistrationStack {
  /** The one that gets new calls: the newest that is not draining. While all are, the last one to have got any. */
  current: Served;
  readonly #link: Link;
  #all: Served[];

  constructor(link: Link, first: RegistrationState) {
    this.#link = link;
    this.#all = [(this.current = this.#serve(first))];
  }

  get size(): number {
    return this.#all.length;
  }

  push(registration: RegistrationState): void {
    this.#all.push((this.current = this.#serve(registration)));
  }

  remove(registration: RegistrationState): void {
    this.#all = this.#all.filter((served) => served.registration !== registration);
    this.current = this.#all.at(-1) ?? this.current;
    this.skipDraining();
  }

  skipDraining(): void {
    this.current = this.#all.filter(({registration}) => !registration.draining).at(-1) ?? this.current;
  }

  /** Tells each registration that something has happened which its drain may be waiting for. */
  reportProgress(): void {
    for (const {registration} of this.#all) registration.onProgress();
  }

  #serve(registration: RegistrationState): Served {
    const {service, options} = registration;
    const link = this.#link;
    const {remote} = link;
    return {
      registration,
      rules: {errors: service.errors, types: service.types, stacks: options.stacks ?? !remote, remote, link},
    };
  }
}
