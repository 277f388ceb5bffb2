import { readFileSync } from "node:fs";
import path from "node:path";

interface EditorFile {
  package: string;
  version: string;
  path: string;
  integrity: string;
}

const manifest = path.resolve(import.meta.dirname, "../../../src/api/http/graphiql/assets/editor.json");

export const editorFiles = JSON.parse(readFileSync(manifest, "utf8")) as EditorFile[];

export function installed(name: string, file: string): string {
  return path.resolve(import.meta.dirname, "../../node_modules", name, file);
}

export function cdnUrl(file: EditorFile): string {
  return `https://cdn.jsdelivr.net/npm/${file.package}@${file.version}/${file.path}`;
}

/** Holds whether the gateway or the CDN is to serve it. */
export function isEditorFile(url: URL): boolean {
  return editorFiles.some((file) => url.pathname.endsWith(`/${file.path}`));
}
