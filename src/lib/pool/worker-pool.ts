import type {CallNest, Handle} from "../caller/call.ts";
import {Guard} from "../caller/guard.ts";
import type {Plan} from "../caller/options.ts";
import {createRequest, protectInput} from "../caller/request.ts";
import type {Scheduler} from "../caller/sessions.ts";
import type {Sink} from "../calls/sink.ts";
import {type Endpoint, portLink} from "../links/port/index.ts";
import {coreCount} from "../platform/globals.ts";
import {peerClosed, RpcError} from "../protocol/errors.ts";
import type {Frame, Meta, RequestFrame} from "../protocol/frames.ts";
import {count, duration} from "../protocol/limits.ts";
import type {Link} from "../protocol/link.ts";
import {FanOutLink} from "../transport/fan-out-link.ts";
import {PoolWorker} from "./pool-worker.ts";

/** A worker of Node or of a page, or a forked process. */
export type PoolEndpoint = Endpoint & ({terminate(): unknown} | {kill(): unknown});

/** The options of `workerPool`. */
export interface WorkerPoolOptions<Worker = PoolEndpoint> {
  /** The most workers that run. The default is the count of the machine's cores. */
  size?: number | undefined;
  /** How many calls one worker runs at once. The default is 1. */
  concurrency?: number | undefined;
  /** How many calls may wait for a worker. One more fails with `LIMIT_EXCEEDED`. By default there is no limit. */
  maxQueued?: number | undefined;
  /** Replaces a worker that is too busy to answer a cancel for this long. Off by default. */
  terminateAfterCancelMs?: number | undefined;
  /** Makes the link to each worker. The default is `portLink`. */
  link?: ((worker: Worker) => Link) | undefined;
}

interface Job {
  readonly plan: Plan;
  readonly request: RequestFrame;
  readonly nest: CallNest | undefined;
  readonly guard: Guard;
  isWaiting: boolean;
}

class WorkerPool<Worker extends PoolEndpoint> extends FanOutLink implements Scheduler {
  readonly "~scheduler" = this;
  readonly #create: () => Worker;
  readonly #linkTo: (worker: Worker) => Link;
  readonly #size: number;
  readonly #concurrency: number;
  readonly #maxQueued: number;
  readonly #terminateAfterCancelMs: number;
  readonly #workers = new Set<PoolWorker>();
  /** In order from `#next`. A job that has ended stays until its turn, so that cancelling one costs no search. */
  #queue: Job[] = [];
  #next = 0;
  #waitingCount = 0;
  /** Why the last worker did not start. No other is tried while calls wait. */
  #startFailure: {readonly cause: unknown} | undefined;
  #isScheduling = false;

  constructor(create: () => Worker, options: WorkerPoolOptions<Worker>) {
    super({carries: "port"});
    this.#create = create;
    this.#linkTo = options.link ?? portLink;
    this.#size = count("size", options.size ?? coreCount(), 1024);
    this.#concurrency = count("concurrency", options.concurrency ?? 1);
    this.#maxQueued = count("maxQueued", options.maxQueued ?? Infinity, Infinity, 0);
    this.#terminateAfterCancelMs = duration("terminateAfterCancelMs", options.terminateAfterCancelMs ?? 0);
  }

  start(plan: Plan, input: unknown, meta: Meta | undefined, sink: Sink, nest?: CallNest): Handle {
    if (this.state.status === "closed") throw peerClosed(this.state.cause, {channel: plan.service.channel});
    const worker = this.#waitingCount === 0 && this.#freeWorker();
    // With `concurrency`, a worker that is busy may have room. One that shares a thread is still slower than a new one.
    if (worker && worker.occupied > 0 && this.#workers.size < this.#size) this.#startWorker()?.awaitStart(plan);
    if (worker) return worker.start(plan, input, meta, sink, nest);
    if (this.#waitingCount >= this.#maxQueued + this.#placesToCome) {
      const message = `The pool has ${this.#maxQueued} calls waiting already. Wait for some to end, or raise "maxQueued".`;
      throw new RpcError("LIMIT_EXCEEDED", message);
    }
    if (this.#workers.size === 0) this.#startWorker()?.awaitStart(plan);
    const request = createRequest(plan, input, meta, this);
    protectInput(request, this);
    const guard: Guard = new Guard(sink, () => job.isWaiting && this.#onLeftQueue(job));
    const job: Job = {plan, request, nest, guard, isWaiting: true};
    this.#queue.push(job);
    this.#waitingCount++;
    this.#schedule();
    return guard;
  }

  everyWorker(): Link[] {
    this.#startAll();
    // A worker that could not start has its place in the results too.
    const workers = [...this.#workers];
    return Array.from({length: this.#size}, (_, index) => ({"~scheduler": workers[index] ?? this.#failing}) as never);
  }

  /** Only what looks for the providers itself greets here, such as a subscriber to live events. It wants all of them. */
  override emit(channel: string, frame: Frame): void {
    if (frame.type === "hello") this.#startAll();
    super.emit(channel, frame);
  }

  protected override release(): void {
    this.#failWaiting(this.state.cause);
    for (const {link} of this.#workers) link.close(this.state.cause);
    super.release();
  }

  readonly #failing = {
    start: ({service}: Plan): never => {
      throw peerClosed(this.#startFailure?.cause ?? this.state.cause, {channel: service.channel});
    },
  };

  /** The places of the workers that are starting, or could be started. */
  get #placesToCome(): number {
    let running = 0;
    for (const {isStarting} of this.#workers) if (!isStarting) running++;
    return (this.#size - running) * this.#concurrency;
  }

  #freeWorker(): PoolWorker | undefined {
    let best: PoolWorker | undefined;
    for (const worker of this.#workers)
      if (worker.takesCalls && worker.occupied < (best?.occupied ?? this.#concurrency)) best = worker;
    return best;
  }

  readonly #schedule = (): void => {
    if (this.#isScheduling || this.state.status === "closed") return;
    this.#isScheduling = true;
    for (let worker; this.#waitingCount > 0 && (worker = this.#freeWorker());) this.#give(this.#firstWaiting(), worker);
    if (this.#waitingCount > 0) this.#startWorkersFor(this.#firstWaiting().plan);
    this.#isScheduling = false;
    if (this.#workers.size === 0 && this.#startFailure) this.#failWaiting(this.#startFailure.cause);
  };

  #firstWaiting(): Job {
    while (!this.#queue[this.#next]?.isWaiting) this.#next++;
    return this.#queue[this.#next] as Job;
  }

  #give(job: Job, worker: PoolWorker): void {
    const {plan, request, guard, nest} = job;
    this.#onLeftQueue(job);
    try {
      guard.hold(worker.take(plan, request, guard, nest));
    } catch (error) {
      guard.error(error);
    }
  }

  #onLeftQueue(job: Job): void {
    job.isWaiting = false;
    if (--this.#waitingCount === 0) this.#startFailure = undefined;
    if (this.#queue.length <= 2 * this.#waitingCount) return;
    this.#queue = this.#queue.filter(({isWaiting}) => isWaiting);
    this.#next = 0;
  }

  #startWorkersFor(plan: Plan): void {
    let starting = [...this.#workers].filter(({isStarting}) => isStarting).length;
    while (!this.#startFailure && this.#workers.size < this.#size && starting++ < this.#waitingCount)
      this.#startWorker()?.awaitStart(plan);
  }

  #startAll(): void {
    for (let missing = this.#size - this.#workers.size; missing > 0 && this.state.status !== "closed"; missing--) {
      const worker = this.#startWorker();
      if (worker) worker.isStarting = false;
    }
  }

  #startWorker(): PoolWorker | undefined {
    let endpoint: Worker | undefined;
    try {
      const link = this.#linkTo((endpoint = this.#create()));
      const worker = new PoolWorker(link, this.#terminateAfterCancelMs, this.#schedule);
      this.carries = link.carries;
      this.#workers.add(worker);
      this.addMember(link);
      link.states.subscribe({complete: () => this.#onEnded(worker, endpoint)});
      return link.state.status === "closed" ? undefined : worker;
    } catch (cause) {
      this.#startFailure = {cause};
      terminate(endpoint);
      return undefined;
    }
  }

  #onEnded(worker: PoolWorker, endpoint: Worker | undefined): void {
    const {link} = worker;
    if (worker.isStarting) this.#startFailure = {cause: link.state.cause};
    this.#workers.delete(worker);
    worker.stopTimers();
    this.removeMember(link);
    link.close();
    terminate(endpoint);
    this.#schedule();
  }

  #failWaiting(cause: unknown): void {
    for (const {plan, guard, isWaiting} of this.#queue.slice())
      if (isWaiting)
        guard.error(peerClosed(cause, {channel: plan.service.channel, method: plan.action.name, sent: false}));
    this.#startFailure = undefined;
  }
}

function terminate(endpoint: Partial<Record<"terminate" | "kill", () => unknown>> | undefined): void {
  // Its link has stopped listening, and an error that nobody hears would end this process.
  (endpoint as {on?(event: string, listener: () => void): unknown} | undefined)?.on?.("error", () => {});
  void (endpoint?.terminate ?? endpoint?.kill)?.call(endpoint);
}

/** A link to several workers, which start when they are needed. A call waits until one of them is free. `close()` ends them. */
export function workerPool<Worker extends PoolEndpoint>(
  create: () => Worker,
  options: WorkerPoolOptions<Worker> = {},
): Link {
  if (typeof create !== "function")
    throw new TypeError("workerPool() needs a function that starts a worker: () => new Worker(url).");
  return new WorkerPool(create, options);
}
