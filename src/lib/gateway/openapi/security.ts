import {isRecord} from "../../protocol/frames.ts";

const TYPES = ["http", "apiKey", "oauth2", "openIdConnect", "mutualTLS"] as const;

/** An OpenAPI Security Scheme Object, such as `{type: "http", scheme: "bearer"}`. */
export interface SecurityScheme {
  readonly type: (typeof TYPES)[number];
  readonly [field: string]: unknown;
}

const NEEDED_FIELDS: Record<SecurityScheme["type"], readonly string[]> = {
  http: ["scheme"],
  apiKey: ["name", "in"],
  oauth2: ["flows"],
  openIdConnect: ["openIdConnectUrl"],
  mutualTLS: [],
};

export function readSecurityScheme(scheme: SecurityScheme | undefined): SecurityScheme | undefined {
  if (scheme === undefined) return undefined;
  if (!isRecord(scheme) || !TYPES.includes(scheme.type)) {
    throw new TypeError(
      `"securityScheme" must be like {type: "http", scheme: "bearer"}. The types: ${TYPES.join(", ")}.`,
    );
  }
  const missing = NEEDED_FIELDS[scheme.type].find((field) => !scheme[field]);
  if (missing) throw new TypeError(`A "securityScheme" of the type "${scheme.type}" needs the field "${missing}".`);
  return scheme;
}

/** The `WWW-Authenticate` header of a 401. */
export function challengeOf(scheme: SecurityScheme | undefined): string {
  return scheme?.type === "http" && /^basic$/i.test(String(scheme.scheme)) ? 'Basic realm="api"' : "Bearer";
}
