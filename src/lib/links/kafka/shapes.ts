/** A `Kafka` of KafkaJS, or of the KafkaJS-style API of Confluent's client. Only clients made from it are connected. */
export interface KafkaLike {
  producer(config: never): unknown;
  consumer(config: never): unknown;
  admin(config?: never): unknown;
}

export interface Client {
  connect(): Promise<void>;
  disconnect(): Promise<void>;
}

export interface OutgoingMessage {
  readonly key: string | null;
  readonly value: Buffer;
  readonly headers: Readonly<Record<string, string>>;
}

export interface PlacedMessage extends OutgoingMessage {
  readonly partition: number;
}

export interface Producer extends Client {
  /** It answers with the first offset in each partition. */
  send(record: {topic: string; messages: PlacedMessage[]}): Promise<{partition: number; baseOffset?: string}[]>;
}

export interface Message {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly offset: string;
  readonly headers?: Record<string, Buffer | Buffer[] | string | undefined>;
}

export interface BatchPayload {
  readonly batch: {
    readonly partition: number;
    readonly highWatermark: string;
    readonly messages: Message[];
    lastOffset(): string;
  };
  resolveOffset(offset: string): void;
  heartbeat(): Promise<void>;
  isStale(): boolean;
}

export interface Position {
  readonly topic: string;
  readonly partition: number;
  readonly offset: string;
}

export interface Consumer extends Client {
  subscribe(subscription: object): Promise<void>;
  run(config: object): Promise<void>;
  seek(position: Position): void;
  commitOffsets(positions: Position[]): Promise<void>;
}

/** A partition's oldest offset, and the one that its next message will get. */
export interface Extent {
  readonly partition: number;
  readonly low: string;
  readonly high: string;
}

export interface Admin extends Client {
  createTopics(options: {topics: object[]}): Promise<unknown>;
  fetchTopicMetadata(options: {topics: string[]}): Promise<unknown>;
  fetchTopicOffsets(topic: string): Promise<Extent[]>;
  fetchOffsets(options: {
    groupId: string;
    topics: string[];
  }): Promise<{partitions: {partition: number; offset: string}[]}[]>;
}
