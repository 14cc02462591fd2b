export type {BrokerLink, BrokerOptions} from "../../transport/brokers/broker-link.ts";
export type {Health} from "../../transport/brokers/health.ts";
export type {Log} from "../../transport/brokers/log.ts";
export type {RedisClientLike} from "./connection.ts";
export {redisLink} from "./redis-link.ts";
export {redisLog, type RedisLogOptions} from "./log/redis-log.ts";
