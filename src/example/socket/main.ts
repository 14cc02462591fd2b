import {fork} from "node:child_process";
import {createReadStream, statSync} from "node:fs";
import {socketLink} from "pubsub-rpc/socket";
import {ADDRESS, maths} from "./shared.ts";

const server = fork(new URL("server.ts", import.meta.url));

// The server is still starting. The link keeps trying, and the first call waits for it.
const link = socketLink(ADDRESS, {reconnect: {maxMs: 200}});
const api = maths.client(link, {timeoutMs: 30_000});

function progressBar(size: number): (bytes: number) => void {
  let shown = -1;
  return (bytes) => {
    const percent = Math.floor((100 * bytes) / size);
    if (percent === shown) return;
    shown = percent;
    process.stdout.write(`\r[${"#".repeat(percent / 4).padEnd(25)}] ${percent}%`);
  };
}

try {
  const {square, pid} = await api.square(12);
  console.log(`Process ${process.pid} asked for 12 squared, and process ${pid} answered ${square}.`);

  for await (const n of api.squares()) {
    console.log(`Squaring again: ${n}`);
    if (n > Number.MAX_SAFE_INTEGER) break;
  }

  const file = process.argv[2] ?? process.execPath;
  const hash = await api.hash({chunks: () => createReadStream(file), onProgress: progressBar(statSync(file).size)});
  console.log(`\nUploaded ${file}. Its SHA-256 is ${hash}.`);
} catch (error) {
  server.kill();
  throw error;
} finally {
  link.close();
}
