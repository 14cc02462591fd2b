import {createSecretKey, X509Certificate} from "node:crypto";
import {once} from "node:events";
import {openAsBlob, writeFileSync} from "node:fs";
import {BlockList} from "node:net";
import {join} from "node:path";
import {rootCertificates} from "node:tls";
import {MessageChannel, Worker} from "node:worker_threads";
import type {ExecutionContext} from "ava";
import {transfer} from "pubsub-rpc";
import {portLink} from "pubsub-rpc/port";
import {bundle, scratchFolder} from "../support/bundle.ts";
import {inChromium, openPage, serveSite} from "../support/chromium.ts";
import {fateOf, fatesOfGlobalClasses, mirror, withEcho} from "../support/global-classes.ts";
import {test, unbooked} from "../support/leaks.ts";

const WIRES = ["port", "bytes"] as const;
const site = await serveSite({page: new URL("browser/page.ts", import.meta.url)});

function checkFates(t: ExecutionContext, {whole = [], refused = [], ...others}: Record<string, string[]>) {
  t.log(`${whole.length} classes arrive whole, and ${refused.length} are refused`);
  t.deepEqual(others, {});
  for (const name of ["Blob", "Date", "DOMException", "Map", "URLSearchParams"]) t.true(whole.includes(name), name);
  for (const name of ["AbortController", "FormData", "Headers", "Intl.Collator"]) t.true(refused.includes(name), name);
}

function blobOfFile(name: string) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, "on disk");
  return {path, opening: openAsBlob(path)};
}

for (const wire of WIRES) {
  test(`${wire}: no global class of Node arrives as an empty object`, async (t) => {
    checkFates(t, await fatesOfGlobalClasses(wire));
  });

  test(`${wire}: what only Node's ports can clone crosses those alone`, async (t) => {
    const objects = [
      new X509Certificate(rootCertificates[0]!),
      createSecretKey(Buffer.from("secret")),
      new BlockList(),
      new SharedArrayBuffer(4),
    ];
    const fates = await withEcho(wire, (echo) => Promise.all(objects.map((object) => fateOf(echo, object))));
    t.deepEqual(fates, Array(objects.length).fill(wire === "port" ? "whole" : "refused"));
  });

  test(`${wire}: a Blob of a file arrives whole, and fails its call once the file has changed`, async (t) => {
    const {path, opening} = blobOfFile(`${wire}.txt`);
    const blob = await opening;
    await withEcho(wire, async (echo) => {
      t.is(await (await echo({blob})).blob.text(), "on disk");
      writeFileSync(path, "changed since");
      await t.throwsAsync(echo({blob}), {code: "UNSERIALIZABLE", message: /Blob cannot be read/});
      t.is(await echo(1), 1);
    });
  });
}

test.heavy("a worker can read a Blob of a file, also as a part of another, and shares memory", async (t) => {
  const worker = new Worker(bundle(new URL("../support/far/mirror.ts", import.meta.url)));
  t.teardown(async () => void (await worker.terminate()));
  const {echo} = mirror.client(portLink(worker));
  const blob = await blobOfFile("worker.txt").opening;
  for (const sent of [blob, new Blob([blob]), new File([blob], "a.txt")]) t.is(await echo(sent), "on disk");

  const memory = new SharedArrayBuffer(1);
  new Uint8Array((await echo({memory})).memory)[0] = 7;
  t.is(new Uint8Array(memory)[0], 7);
});

test("a MessagePort crosses a port only when it is transferred, and never a byte link", async (t) => {
  const [{port1, port2}, wire] = [new MessageChannel(), new MessageChannel()];
  t.teardown(() => (port2.close(), wire.port1.close()));
  const refusal = {code: "UNSERIALIZABLE", message: /input\.port is a MessagePort/};
  await withEcho("bytes", (echo) => t.throwsAsync(echo(transfer({port: port1}, [port1])), refusal));

  t.teardown(mirror.register({echo: ({port}: any) => port.postMessage("moved")}, portLink(wire.port2)).deregister);
  const {echo} = mirror.client(portLink(wire.port1));
  await t.throwsAsync(echo({port: port1}), refusal);
  await echo(transfer({port: port1}, [port1]));
  t.deepEqual(await once(port2, "message"), ["moved"]);
});

inChromium(() => {
  for (const wire of WIRES) {
    test.serial(`${wire}: no global class of Chromium arrives as an empty object`, async (t) => {
      const page = await openPage(t, `${site.origin}/page`);
      checkFates(t, await unbooked(() => page.evaluate(`fatesOfGlobalClasses("${wire}")`)));
    });

    test.serial(`${wire}: a bitmap and a key cross only a port, and a DOM node is refused`, async (t) => {
      const page = await openPage(t, `${site.origin}/page`);
      const fates: Record<string, string> = await unbooked(() => page.evaluate(`fatesOfPageObjects("${wire}")`));
      t.is(fates.element, "refused");
      t.deepEqual(
        Object.fromEntries(Object.entries(fates).filter(([, fate]) => fate !== "refused")),
        wire === "port" ? {bitmap: "whole", key: "whole"} : {},
      );
    });
  }
});
