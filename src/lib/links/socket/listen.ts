import {once} from "node:events";
import {lstat, unlink} from "node:fs/promises";
import {connect, type Server} from "node:net";
import process from "node:process";
import type {Location} from "./address.ts";

/** Listens, in place of a socket file that a crashed process has left behind. */
export async function listen(server: Server, location: Location): Promise<void> {
  try {
    await once(server.listen(location), "listening");
  } catch (cause) {
    if (codeOf(cause) !== "EADDRINUSE") throw cause;
    // A port, a named pipe and an abstract socket go with their process.
    if (!("path" in location) || process.platform === "win32" || location.path.startsWith("\0"))
      throw inUse(location, cause);
    await removeIfStale(location, cause);
    await once(server.listen(location), "listening");
  }
}

async function removeIfStale(location: {path: string}, cause: unknown): Promise<void> {
  const found = await lstat(location.path);
  if (!found.isSocket())
    throw new Error(`${location.path} is there already, and is no socket. Choose another path.`, {cause});
  if (await answers(location)) throw inUse(location, cause);
  // Another process may have replaced it meanwhile.
  if ((await lstat(location.path)).ctimeMs === found.ctimeMs) await unlink(location.path);
}

async function answers(location: Location): Promise<boolean> {
  const probe = connect(location);
  try {
    await once(probe, "connect");
    return true;
  } catch (error) {
    return codeOf(error) !== "ECONNREFUSED";
  } finally {
    probe.destroy();
  }
}

function inUse(location: Location, cause: unknown): Error {
  const where = "path" in location ? location.path : `${location.host}:${location.port}`;
  return new Error(`Another server is listening on ${where}. Stop it, or choose another address.`, {cause});
}

function codeOf(error: unknown): unknown {
  return (error as {code?: unknown}).code;
}
