import {withCpu} from "../harness/cpu.js";

/** Each measurement is one call. */
export async function prepare({wire, folder, payload}) {
  const {open} = await import(`../wires/${wire}.js`);
  const payloadUrl = new URL(`../payloads/${payload}.js`, import.meta.url).href;
  const {input, check} = (await import(payloadUrl)).default;
  const call = await open(new URL(`../${folder}/ours.js`, import.meta.url).href, payloadUrl);
  const sent = input(0);
  return () =>
    withCpu(async () => {
      check(await call(sent), 0);
      return {operations: 1};
    });
}
