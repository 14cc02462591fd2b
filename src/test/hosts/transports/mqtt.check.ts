import {spawn} from "node:child_process";
import {once} from "node:events";
import {writeFileSync} from "node:fs";
import {type AddressInfo, createServer} from "node:net";
import {join} from "node:path";
import mqtt from "mqtt";
import {createLink} from "pubsub-rpc/link";
import {serveConformance} from "pubsub-rpc/testing";
import {scratchFolder} from "../../support/bundle.ts";
import {conformance} from "../../support/conformance.ts";
import {test, unbooked} from "../../support/leaks.ts";
import {findProgram, needing} from "../../support/programs.ts";

needing(findProgram("MOSQUITTO_PATH", "mosquitto"), "apt-get install mosquitto", (program) => {
  let url: string;
  let stop: () => unknown;
  let topics = 0;

  test.before("start Mosquitto", async () => {
    const probe = createServer();
    await once(probe.listen(0, "127.0.0.1"), "listening");
    const {port} = probe.address() as AddressInfo;
    probe.close();
    const config = join(scratchFolder(), "mosquitto.conf");
    writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n`);
    const broker = spawn(program, ["-c", config], {stdio: ["ignore", "ignore", "pipe"]});
    stop = () => broker.kill();
    await new Promise<void>((resolve) => broker.stderr.on("data", (log) => /running/.test(log) && resolve()));
    url = `mqtt://127.0.0.1:${port}`;
  });
  test.after("stop Mosquitto", () => stop());

  function mqttLink(topic: string) {
    let kill = () => {};
    const link = createLink(
      async ({receive, close}) => {
        const client = await mqtt.connectAsync(url, {reconnectPeriod: 0});
        client
          .on("message", (_topic, message) => receive(message))
          .on("close", close)
          .on("error", close);
        await client.subscribeAsync(topic);
        kill = () => void client.stream.destroy();
        return {send: (message) => client.publish(topic, Buffer.from(message)), close: () => client.end()};
      },
      {shared: true, carries: "bytes"},
    );
    return {link, kill: () => kill()};
  }

  conformance("MQTT", () =>
    unbooked(() => {
      const topic = `rpc/${++topics}`;
      const [near, far] = [mqttLink(topic), mqttLink(topic)];
      const options = {heartbeatMs: 1000};
      const stopFar = serveConformance({source: far.link, target: far.link, register: options, call: options});
      return {
        near: {source: near.link, target: near.link, register: options, call: options},
        kill: far.kill,
        close: () => (stopFar(), near.link.close(), far.link.close()),
      };
    }),
  );
});
