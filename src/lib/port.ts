export * from "./links/port/index.ts";
export {sharedMemoryLink} from "./links/port/shared-memory-link.ts";
export {type PoolEndpoint, workerPool, type WorkerPoolOptions} from "./pool/worker-pool.ts";
