import {httpLink} from "pubsub-rpc/http";
import {bundle} from "../../support/bundle.ts";
import {conformance} from "../../support/conformance.ts";
import {farSides} from "../../support/far-sides.ts";
import {pooledFetch} from "../../support/http/mounts.ts";
import {killProcess, startProcess} from "../../support/workers.ts";

const script = bundle(new URL("../../support/far/http.ts", import.meta.url));
const takeProcess = farSides(() => startProcess(script), killProcess);

conformance("HTTP", async () => {
  const {where, kill, release} = await takeProcess();
  const near = httpLink(where, {fetch: pooledFetch});
  return {near, kill, close: () => (near.close(), release())};
});
