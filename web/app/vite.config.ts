import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  // web/.env.local and web/dist/ lie beside the package.json whose scripts use them.
  envDir: "..",
  build: { outDir: "../dist", emptyOutDir: true },
  // The sample realm redirects to this address only, so another port would be of no use.
  server: { host: "127.0.0.1", port: 5173, strictPort: true },
  preview: { port: 5173 },
});
