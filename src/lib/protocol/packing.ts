import type {CallFrame, Frame} from "./frames.ts";

// A packet is one flat array: MAGIC, and then records that each begin with an opcode. Cloning or encoding an array of
// numbers is several times cheaper than an object with named keys, and a header is written once for a run of frames.
const MAGIC = 0x70_73_72;

const HEADER = 0; //       channel, from, to
const REQUEST = 1; //      uid, name, input
const COMPLETE = 2; //     uid, value
const NEXT = 3; //         uid, seq, value
const WHOLE = 4; //        channel, frame
// JSON would turn `undefined` in an array into `null`.
const REQUEST_VOID = 5; // uid, name
const COMPLETE_VOID = 6; // uid
/** Stands before a record whose input or value is a flat list of tokens. */
const FLAT = 7;
/** Stands before a record, and before its FLAT, with the uid of the call that it lives in. */
const WITHIN = 8;

/** Frames being packed into one message. */
export class Packet {
  readonly data: unknown[] = [MAGIC];
  #channel = "";
  #from = 0;
  #to = 0;

  add(channel: string, frame: Frame): this {
    const {data} = this;
    if (frame.type === "request" && !frame.kind && !frame.meta && !frame.serialized && !frame.nests) {
      this.#address(channel, frame);
      if (frame.input === undefined) data.push(REQUEST_VOID, frame.uid, frame.name);
      else if (frame.flat) data.push(FLAT, REQUEST, frame.uid, frame.name, frame.input);
      else data.push(REQUEST, frame.uid, frame.name, frame.input);
    } else if (frame.type === "complete" && frame.seq === undefined) {
      this.#address(channel, frame);
      if (frame.value === undefined) data.push(COMPLETE_VOID, frame.uid);
      else if (frame.flat) data.push(FLAT, COMPLETE, frame.uid, frame.value);
      else data.push(COMPLETE, frame.uid, frame.value);
    } else if (frame.type === "next" && frame.value !== undefined) {
      this.#address(channel, frame);
      if (frame.flat) data.push(FLAT);
      data.push(NEXT, frame.uid, frame.seq, frame.value);
    } else {
      data.push(WHOLE, channel, frame);
    }
    return this;
  }

  #address(channel: string, {from, to, within}: CallFrame): void {
    if (from !== this.#from || to !== this.#to || channel !== this.#channel)
      this.data.push(HEADER, (this.#channel = channel), (this.#from = from), (this.#to = to));
    if (within !== undefined) this.data.push(WITHIN, within);
  }
}

export function isPacket(data: unknown): data is unknown[] {
  return Array.isArray(data) && data[0] === MAGIC;
}

/** Reads a packet's frames, unchecked, up to its end or to the first record that makes no sense. */
export function unpack(data: readonly unknown[], deliver: (channel: unknown, frame: unknown) => void): void {
  let channel, from, to;
  for (let at = 1; at < data.length;) {
    const within = data[at] === WITHIN ? data[(at += 2) - 1] : undefined;
    const isFlat = data[at] === FLAT;
    if (isFlat) at++;
    let frame: Record<string, unknown>;
    const opcode = data[at++];
    switch (opcode) {
      case HEADER:
        channel = data[at++];
        from = data[at++];
        to = data[at++];
        continue;
      case WHOLE:
        deliver(data[at++], data[at++]);
        continue;
      case REQUEST:
      case REQUEST_VOID: {
        const uid = data[at++];
        const name = data[at++];
        frame = {type: "request", from, to, uid, name, input: opcode === REQUEST ? data[at++] : undefined};
        break;
      }
      case COMPLETE:
      case COMPLETE_VOID:
        frame = {type: "complete", from, to, uid: data[at++], value: opcode === COMPLETE ? data[at++] : undefined};
        break;
      case NEXT:
        frame = {type: "next", from, to, uid: data[at++], seq: data[at++], value: data[at++]};
        break;
      default:
        return;
    }
    if (isFlat) frame.flat = true;
    if (within !== undefined) frame.within = within;
    deliver(channel, frame);
  }
}
