// Both ends of each wire, in one thread, so that one reading of time or memory covers both.
import {EventEmitter} from "node:events";
import {Redis} from "ioredis";
import {connect as connectNats} from "nats";
import {natsLink} from "../../dist/nats.js";
import {redisLink} from "../../dist/redis.js";
import {socketHub, socketLink} from "../../dist/socket.js";
import {portLink} from "../library.js";

const host = "127.0.0.1";
let opened = 0;

async function endsOf(source, target) {
  await Promise.all([source.ready, target.ready]);
  return {source, target, close: () => Promise.all([target.close(), source.close()])};
}

function emitters() {
  const [requests, replies] = [new EventEmitter(), new EventEmitter()];
  const options = {onEventResolver: (payload) => ({payload, emitter: replies})};
  return {source: requests, options, target: {emitter: requests, listener: replies}, close() {}};
}

function port() {
  const {port1, port2} = new MessageChannel();
  return endsOf(portLink(port1), portLink(port2));
}

async function socket() {
  const hub = socketHub({host, port: 0});
  await hub.ready;
  return endsOf(hub, socketLink({host, port: hub.address.port}));
}

function redis(brokerPort) {
  const options = {prefix: `growth-${process.pid}-${opened++}`};
  const open = () => redisLink(new Redis({host, port: brokerPort, lazyConnect: true}), options);
  return endsOf(open(), open());
}

async function nats(brokerPort) {
  const options = {prefix: `growth-${process.pid}-${opened++}`};
  const clients = await Promise.all([0, 1].map(() => connectNats({servers: `${host}:${brokerPort}`})));
  const ends = await endsOf(...clients.map((client) => natsLink(client, options)));
  return {...ends, close: () => ends.close().then(() => Promise.all(clients.map((client) => client.close())))};
}

export const wires = {emitters, port, socket, redis, nats};
