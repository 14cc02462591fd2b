export type {BrokerLink} from "../../transport/brokers/broker-link.ts";
export type {Health} from "../../transport/brokers/health.ts";
export {kafkaLink, type KafkaLinkOptions} from "./kafka-link.ts";
export {kafkaLog, type KafkaLogOptions} from "./log/kafka-log.ts";
export type {KafkaTopicOptions} from "./options.ts";
export type {KafkaLike} from "./shapes.ts";
