import {fateOf, fatesOfGlobalClasses, type Wire, withEcho} from "../../support/global-classes.ts";

const page: any = globalThis;

async function fatesOfPageObjects(wire: Wire) {
  const {document} = page;
  const objects = {
    bitmap: await page.createImageBitmap(new page.ImageData(2, 3)),
    key: await crypto.subtle.generateKey({name: "HMAC", hash: "SHA-256"}, false, ["sign"]),
    portNotTransferred: new MessageChannel().port1,
    // A page that is not cross-origin isolated can make one, but cannot share it.
    sharedMemory: new page.WebAssembly.Memory({initial: 1, maximum: 1, shared: true}).buffer,
    element: document.createElement("div"),
    elementWithFields: Object.assign(document.createElement("input"), {frameworkState: 1}),
    text: document.createTextNode("hi"),
    nodeList: document.querySelectorAll("body"),
    document,
    location: page.location,
    storage: page.localStorage,
  };
  return withEcho(wire, async (echo) => {
    const fates: Record<string, string> = {};
    for (const [name, object] of Object.entries(objects)) fates[name] = await fateOf(echo, object);
    return fates;
  });
}

Object.assign(globalThis, {fatesOfGlobalClasses, fatesOfPageObjects});
