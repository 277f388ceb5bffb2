import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer, type ApolloServerOptions } from "@apollo/server";
import {
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { parse } from "graphql";

// Otherwise each gateway, as it is constructed, probes for a cloud's metadata and reports to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

interface Context {
  authorization?: string;
}

export interface Server {
  origin: string;
  stop(): Promise<void>;
}

async function serve(options: ApolloServerOptions<Context>): Promise<Server> {
  const server = new ApolloServer<Context>({
    ...options,
    stopOnTerminationSignals: false,
    plugins: [
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  const { url } = await startStandaloneServer(server, {
    listen: { host: "127.0.0.1", port: 0 },
    context: ({ req }) => Promise.resolve({ authorization: req.headers.authorization }),
  });
  return { origin: new URL(url).origin, stop: () => server.stop() };
}

const typeDefs = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@external", "@requires"])

  type Query { pins(user: ID!, identity: ID!, draft: ID!, notification: ID!): Pins! }
  type Pins { user: User, identity: Identity, draft: Draft, notification: Notification }

  type User @key(fields: "id") { id: ID!, board: String! }
  type Draft @key(fields: "id") { id: ID!, subject: String! @external, label: String! @requires(fields: "subject") }
  type Identity @key(fields: "id", resolvable: false) { id: ID! }
  type Notification @key(fields: "id", resolvable: false) { id: ID! }
`);

/** A subgraph that adds a field to User and to Draft, and refers to whichever objects it is asked for. */
export function startPinboard(): Promise<Server> {
  const resolvers = {
    Query: {
      pins: (_: unknown, ids: Record<string, string>) =>
        Object.fromEntries(Object.entries(ids).map(([field, id]) => [field, { id }])),
    },
    User: { board: ({ id }: { id: string }) => `Board of ${id}` },
    Draft: { label: ({ subject }: { subject: string }) => `Pinned: ${subject}` },
  };
  return serve({ schema: buildSubgraphSchema([{ typeDefs, resolvers }]) });
}

/** Set up as in docs/integrate/federation.md. */
export function startFederation(subgraphs: { name: string; url: string }[]): Promise<Server> {
  const gateway = new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({ subgraphs }),
    buildService: ({ url }) =>
      new RemoteGraphQLDataSource<Context>({
        url,
        willSendRequest({ request, context }) {
          const { authorization } = context as Context;
          if (authorization) request.http?.headers.set("authorization", authorization);
        },
      }),
  });
  return serve({ gateway });
}
