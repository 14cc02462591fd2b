const load = async (entry) => require(`pubsub-rpc${entry}`);
require("./declare.cjs")({test, expect, afterEach, timers: jest, load});
