import {Buffer} from "node:buffer";
import {createHash} from "node:crypto";
import {lstatSync, mkdirSync} from "node:fs";
import {tmpdir, userInfo} from "node:os";
import {join} from "node:path";
import process from "node:process";

/** A plain name such as "my-app/square", the path of a Unix socket or named pipe, or a TCP port. */
export type Address = string | {readonly path: string} | {readonly port: number; readonly host?: string | undefined};

export type Location = {readonly path: string} | {readonly port: number; readonly host: string};

/** The operating system cuts a longer path short without a word. */
const MOST_PATH_BYTES = process.platform === "linux" ? 107 : 103;
const READABLE_CHARS = 20;
const HASH_CHARS = 20;

/** Where an address is. TCP stays on loopback unless a host is named. */
export function locate(address: Address): Location {
  if (typeof address === "string" && address !== "") return {path: pathOfName(address)};
  if (typeof address === "object" && address !== null) {
    if ("path" in address && typeof address.path === "string" && address.path !== "")
      return {path: readPath(address.path)};
    if ("port" in address) return {port: checkPort(address.port), host: address.host || "127.0.0.1"};
  }
  throw new TypeError(`An address is a name, {path} or {port, host}. This one is ${JSON.stringify(address)}.`);
}

/** The hash tells names apart, whatever their length and characters. What comes before it is for people. */
export function pathOfName(name: string, platform = process.platform): string {
  const readable = name.replaceAll(/[^\w-]+/g, "_").slice(0, READABLE_CHARS);
  if (platform === "win32") return `\\\\.\\pipe\\pubsub-rpc-${readable}-${hash(`${userInfo().username}\0${name}`)}`;
  const file = `${readable}-${hash(name)}.sock`;
  const folder = `pubsub-rpc-${process.getuid?.()}`;
  const fits = Buffer.byteLength(join(tmpdir(), folder, file)) <= MOST_PATH_BYTES;
  return join(privateFolder(join(fits ? tmpdir() : "/tmp", folder)), file);
}

function hash(text: string): string {
  return createHash("sha256").update(text, "utf16le").digest("hex").slice(0, HASH_CHARS);
}

/** Anyone can make a folder of this name first, so what is found there has to be checked. */
function privateFolder(folder: string): string {
  mkdirSync(folder, {recursive: true, mode: 0o700});
  const found = lstatSync(folder);
  if (found.isDirectory() && found.uid === process.getuid?.() && (found.mode & 0o077) === 0) return folder;
  throw new Error(
    `${folder} has to be a folder that only this user can enter. Remove it, or use a {path} of your own.`,
  );
}

function readPath(given: string): string {
  // A null character ends a path, except at the start, where it stands for one of Linux's abstract sockets.
  if (given.indexOf("\0") > 0) throw new TypeError(`A socket's path cannot hold a null character. A plain name can.`);
  // Node takes a path that reads as a number for a port.
  const path = Number(given) >= 0 ? `./${given}` : given;
  if (process.platform === "win32" || Buffer.byteLength(path) <= MOST_PATH_BYTES) return path;
  throw new RangeError(
    `A socket's path may be ${MOST_PATH_BYTES} bytes long, and ${path} is longer. A plain name has no limit.`,
  );
}

function checkPort(port: number): number {
  if (Number.isInteger(port) && port >= 0 && port <= 65_535) return port;
  throw new RangeError(`"port" must be a whole number from 0 to 65535. It is ${JSON.stringify(port)}.`);
}
