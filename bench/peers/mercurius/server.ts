import Fastify from "fastify";
import mercurius from "mercurius";

import { required } from "../environment.js";
import { Caller } from "./caller.js";
import { homeResolvers } from "./home.js";
import { draftUpdate } from "./save.js";
import { schema } from "./schema.js";

declare module "mercurius" {
  interface MercuriusContext {
    caller: Caller;
  }
}

const app = Fastify({ logger: false });
await app.register(mercurius, {
  schema,
  resolvers: { ...homeResolvers, Mutation: { draftUpdate } },
  context: (request) => ({ caller: new Caller(request.headers.authorization) }),
  jit: 1,
  queryDepth: 15,
});
app.get("/readyz", () => ({ ready: true }));
await app.listen({ host: "127.0.0.1", port: Number(required("PORT")) });
