export * from "./links/port/index.ts";
export {type PoolEndpoint, workerPool, type WorkerPoolOptions} from "./pool/worker-pool.ts";
