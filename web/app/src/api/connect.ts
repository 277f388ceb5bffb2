import { Client, fetchExchange, type Exchange } from "urql";
import { config } from "../config";
import { persistedExchange } from "./persisted";

/** There is no cache: each view asks again when the change feed says so. */
export function connect(send: typeof fetch, ...more: Exchange[]): Client {
  return new Client({
    url: config.apiUrl.replace(/(\/graphql)?$/, "/graphql"),
    preferGetMethod: false,
    exchanges: [persistedExchange(send), ...more, fetchExchange],
  });
}
