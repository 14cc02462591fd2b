import {isRecord} from "../../protocol/frames.ts";
import {inspectTokens} from "../../values/inspect-tokens.ts";
import {inspectValue} from "../../values/inspect.ts";
import {checkSerialized} from "../../values/json.ts";
import {richCodec} from "../../values/rich-codec.ts";
import {BaseLink} from "../base-link.ts";
import {type ByteOptions, type ByteSettings, readByteOptions} from "./options.ts";

/** What the links that carry bytes share, whether to one peer or to a broker: their codec and their limits. */
export abstract class ByteLink extends BaseLink {
  protected readonly settings: ByteSettings & {readonly remote: boolean};

  constructor(options: ByteOptions, traits: {remote: boolean; shared?: boolean}) {
    super({...traits, up: false, carries: options.codec ? "codec" : "bytes"});
    this.settings = {...readByteOptions(options), remote: traits.remote};
  }

  copy(value: unknown): unknown {
    const isJson = inspectValue(value, this.settings);
    if (!isRecord(value)) return value;
    const {codec} = this.settings;
    if (isJson && !codec) return JSON.parse(JSON.stringify(value));
    return (codec ?? richCodec).decode(new Uint8Array((codec ?? richCodec).encode(value)));
  }

  vetText(text: string): void {
    checkSerialized(text, this.settings);
  }

  vet(value: unknown): void {
    inspectValue(value, this.settings);
  }

  vetTokens(tokens: unknown): void {
    inspectTokens(tokens, this.settings);
  }
}
