// Type-checks every `ts` block of the README and docs/, or of the pages given as arguments, against the source.
import {allPages, checkSamples} from "./doc-blocks.ts";

const pages = process.argv.length > 2 ? process.argv.slice(2) : allPages();
const {count, faults} = checkSamples(pages);

for (const fault of faults) console.error(fault);
console.log(`Blocks checked: ${count}. Pages: ${pages.length}. Errors: ${faults.length}.`);
if (faults.length > 0) process.exitCode = 1;
