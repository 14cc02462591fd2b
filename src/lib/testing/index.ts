export {linkPair, type LinkPairOptions} from "./link-pair.ts";
export {type ApiTests, testClient} from "./test-client.ts";
export {CONFORMANCE_CHANNELS} from "./conformance/services.ts";
export {type ConformanceEnd, serveConformance} from "./conformance/side.ts";
export {type ConformanceCase, conformanceCases} from "./conformance/suite.ts";
export type {ConformanceConnection} from "./conformance/trial.ts";
