import { ErrorResponse, ErrorTimeout } from "oidc-client-ts";
import { config } from "../config";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";

const t = textsOf("auth");

/** The library's and Keycloak's own words are English, and meant for the operator. They go to the console. */
export function explainSignIn(error: unknown): string {
  if (!config.issuer) return explain(error);
  console.warn(error);
  if (!isSecureContext) return t("needsHttps");
  if (error instanceof ErrorResponse) return t("refused");
  return error instanceof TypeError || error instanceof ErrorTimeout ? t("serviceDown") : t("refused");
}
