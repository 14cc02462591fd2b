// `npm run check:release` builds it.
export * from "../../.tmp/releases/6dd7c96/bench/contenders/ours.js";
