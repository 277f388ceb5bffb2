import type { CodegenConfig } from "@graphql-codegen/cli";

// Paths count from web/, where npm runs its scripts.
const config: CodegenConfig = {
  schema: "../schema.graphql",
  documents: ["app/src/**/*.{ts,tsx}", "!app/src/generated/**"],
  generates: {
    "app/src/generated/": {
      preset: "client",
      presetConfig: { fragmentMasking: false, persistedDocuments: { hashAlgorithm: "sha256" } },
      config: { useTypeImports: true, strictScalars: true, scalars: { DateTime: "string", JSON: "unknown" } },
    },
  },
};

export default config;
