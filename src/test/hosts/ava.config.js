import {fileURLToPath} from "node:url";

// `npm run test:hosts` runs these, once it has installed each folder's packages and the packed build.
export default {
  files: ["src/test/hosts/**/*.check.ts"],
  extensions: {ts: "module"},
  nodeArguments: ["--import=tsx"],
  workerThreads: false,
  timeout: "5m",
  concurrency: 2,
  // The root's tsconfig.json would lead "pubsub-rpc" to the sources.
  environmentVariables: {TSX_TSCONFIG_PATH: fileURLToPath(new URL("tsconfig.json", import.meta.url))},
};
