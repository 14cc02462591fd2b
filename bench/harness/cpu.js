const servers = [];

/** Adds a server's process to `cpuMicroseconds`. `read` resolves to what that has used so far. */
export function countServerCpu(read) {
  servers.push(read);
}

/** The CPU time so far of all threads of this process, and of its servers. */
export async function cpuMicroseconds() {
  const ofServers = await Promise.all(servers.map((read) => read()));
  const {user, system} = process.cpuUsage();
  return ofServers.reduce((sum, used) => sum + used, user + system);
}

/** Adds the CPU time for each operation to what `measure` resolves to. */
export async function withCpu(measure, read = cpuMicroseconds) {
  const before = await read();
  const sample = await measure();
  return {...sample, cpu: ((await read()) - before) / sample.operations};
}
