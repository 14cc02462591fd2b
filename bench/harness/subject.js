import {spawn} from "node:child_process";
import {once} from "node:events";
import {fileURLToPath} from "node:url";
import {profileFolder} from "./profile-folder.js";

/**
 * Starts a measured process. Its `module` exports `prepare(params)`, which resolves to the function behind `measure`.
 * It inherits no Node flags, so no loader can reach it. `launcher` is a command that runs Node, such as `taskset`.
 */
export async function startSubject({name, module, params, flags = [], launcher = []}, {cpuProf}) {
  const profiling = cpuProf ? ["--cpu-prof", `--cpu-prof-dir=${profileFolder(name)}`] : [];
  const main = fileURLToPath(new URL("./subject-main.js", import.meta.url));
  const [program, ...args] = [
    ...launcher,
    process.execPath,
    ...flags,
    ...profiling,
    main,
    module.href,
    JSON.stringify(params),
  ];
  const child = spawn(program, args, {
    stdio: ["inherit", "inherit", "inherit", "ipc"],
    env: {...process.env, NODE_OPTIONS: ""},
  });
  const exited = once(child, "exit");
  const failed = exited.then(([code, signal]) => {
    throw new Error(`The process of ${name} ended early, with ${signal ?? `code ${code}`}.`);
  });
  const reply = async () => (await Promise.race([once(child, "message"), failed]))[0];

  await reply();
  return {
    /** Rejects when the process ends. */
    failed,
    measure(request = {}) {
      child.send(request);
      return reply();
    },
    async stop() {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
}
