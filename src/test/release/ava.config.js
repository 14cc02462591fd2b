// These checks need the builds that `npm run check:release` makes, so they run apart from `npm test`.
export default {
  files: ["src/test/release/**/*.check.ts"],
  extensions: {ts: "module"},
  nodeArguments: ["--import=tsx/esm"],
  workerThreads: false,
  timeout: "120s",
  concurrency: 3,
};
