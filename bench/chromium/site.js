import {once} from "node:events";
import {createServer} from "node:http";
import {fileURLToPath} from "node:url";
import {build} from "esbuild";

/** A page needs these to share memory with its workers. */
const ISOLATED = {"cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp"};

/** Serves, on loopback, a page and a worker that hold one contender and no other. */
export async function serveSite(params) {
  return serveScripts({page: await bundle("page", params), worker: await bundle("worker", params)});
}

/** Serves each script as /NAME.js, and a page that runs it as /NAME. `url` is that of the one named "page". */
export async function serveScripts(scripts) {
  const files = new Map(
    Object.entries(scripts).flatMap(([name, script]) => [
      [`/${name}`, ["text/html", `<!doctype html><meta charset="utf-8"><body><script src="${name}.js"></script>`]],
      [`/${name}.js`, ["text/javascript", script]],
    ]),
  );
  const server = createServer((request, response) => {
    const [type, body] = files.get(request.url) ?? [];
    response.writeHead(type ? 200 : 404, {"content-type": type ?? "text/plain", ...ISOLATED}).end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return {url: `http://127.0.0.1:${server.address().port}/page`, close: () => server.close()};
}

async function bundle(side, {contender, payload, workload, settings}) {
  const contents = `
    import {web} from "../contenders/${contender}.js";
    import payload from "../payloads/${payload}.js";
    import {createLap} from "../workloads/${workload}.js";
    import {main} from "./${side}.js";
    main({contender: web, payload, createLap, settings: ${JSON.stringify(settings)}});`;
  const resolveDir = fileURLToPath(new URL(".", import.meta.url));
  const {outputFiles} = await build({
    stdin: {contents, resolveDir},
    bundle: true,
    write: false,
    target: "es2022",
    // The contenders are modules, and are written for strict mode.
    banner: {js: '"use strict";'},
  });
  return outputFiles[0].text;
}
