import {existsSync, readFileSync} from "node:fs";
import {resolve} from "node:path";
import {pathToFileURL} from "node:url";

/** The entries that tests load. The types are today's, so a release may lack what they list. */
interface Entries {
  "pubsub-rpc": typeof import("pubsub-rpc");
  "pubsub-rpc/events": typeof import("pubsub-rpc/events");
  "pubsub-rpc/http": typeof import("pubsub-rpc/http");
  "pubsub-rpc/kafka": typeof import("pubsub-rpc/kafka");
  "pubsub-rpc/port": typeof import("pubsub-rpc/port");
  "pubsub-rpc/redis": typeof import("pubsub-rpc/redis");
  "pubsub-rpc/socket": typeof import("pubsub-rpc/socket");
  "pubsub-rpc/testing": typeof import("pubsub-rpc/testing");
}

/** One built copy of the package. A worker or a process that is given its `folder` can make the same one. */
export class Build {
  readonly #files = new Map<string, string>();

  constructor(
    readonly folder: string,
    readonly name = folder,
  ) {
    if (!existsSync(resolve(folder, "dist"))) throw new Error(`${name} is not built. Run "npm run check:release".`);
    const {exports} = JSON.parse(readFileSync(resolve(folder, "package.json"), "utf8"));
    for (const [subpath, {import: file}] of Object.entries<{import?: string}>(exports))
      if (file) this.#files.set(`pubsub-rpc${subpath.slice(1)}`, resolve(folder, file));
  }

  /** What a user can import, such as "pubsub-rpc/port". */
  get specifiers() {
    return [...this.#files.keys()];
  }

  /** The absolute path of an entry's ES module. */
  pathOf(specifier: string) {
    const file = this.#files.get(specifier);
    if (!file) throw new Error(`${this.name} has no entry "${specifier}".`);
    return file;
  }

  declarationsOf(specifier: string) {
    return this.pathOf(specifier).replace(/\.js$/, ".d.ts");
  }

  load<Specifier extends keyof Entries>(specifier: Specifier): Promise<Entries[Specifier]> {
    return import(pathToFileURL(this.pathOf(specifier)).href);
  }
}
