import { readFileSync } from "node:fs";
import react from "@vitejs/plugin-react";
import { defineConfig, type Plugin } from "vite";
import { compression } from "vite-plugin-compression2";
import { operationStubs } from "./plugins/operation-stubs.js";
import { preloads } from "./plugins/preloads.js";

const gateway = process.env.POSTERN_URL ?? "http://127.0.0.1:8080";
const GATEWAY_PATHS = "^/(graphql|dev/token|contacts/import|contacts\\.vcf|webmail\\.json|webmail-logo)";

/** The app's operations and those of postern-client, for a gateway that runs trusted documents only. */
const manifest: Plugin = {
  name: "persisted-documents",
  generateBundle() {
    const documents = ["src/generated", "../client/dist"].flatMap((folder) => {
      const text = readFileSync(`${import.meta.dirname}/${folder}/persisted-documents.json`, "utf8");
      return Object.entries(JSON.parse(text) as Record<string, string>);
    });
    const source = JSON.stringify(Object.fromEntries(documents));
    this.emitFile({ type: "asset", fileName: "persisted-documents.json", source });
  },
};

export default defineConfig({
  plugins: [
    operationStubs(`${import.meta.dirname}/src/generated/persisted-documents.json`),
    react(),
    preloads(["entrance.ts", "root.tsx", "first-page.tsx"]),
    manifest,
    compression({ algorithms: ["gzip", "brotliCompress"], logLevel: "silent" }),
  ],
  // web/dist/ lies beside the package.json whose script makes it.
  build: { outDir: "../dist", emptyOutDir: true, reportCompressedSize: false },
  server: {
    // The sample realm redirects to this address only, so another port would be of no use.
    host: "127.0.0.1",
    port: 5173,
    strictPort: true,
    proxy: { [GATEWAY_PATHS]: { target: gateway, ws: true } },
  },
  preview: { proxy: {} },
});
