// `main.ts` imports the rest of the app in steps. The page names those files, so that none waits for the step before.

import type { HtmlTagDescriptor, Plugin, Rolldown } from "vite";

/** `modules` are files in src/, in the order in which they are needed. */
export function preloads(modules: string[]): Plugin {
  return {
    name: "preloads",
    apply: "build",
    transformIndexHtml(_, { bundle = {}, chunk: entry }) {
      const chunks = Object.values(bundle).filter((file) => file.type === "chunk");
      const withImports = (chunk: Rolldown.OutputChunk): Rolldown.OutputChunk[] => [
        ...chunks.filter(({ fileName }) => chunk.imports.includes(fileName)).flatMap(withImports),
        chunk,
      ];
      const needed = new Set(
        modules.flatMap((name) => {
          const chunk = chunks.find(({ moduleIds }) => moduleIds.some((id) => id.endsWith(`/src/${name}`)));
          if (!chunk) throw new Error(`The bundle has no ${name}.`);
          return withImports(chunk);
        }),
      );
      for (const named of entry ? withImports(entry) : []) needed.delete(named);
      return [...needed].flatMap(({ fileName, viteMetadata }) => [
        // As a style sheet, it would keep the entry from running until it had come.
        ...Array.from(viteMetadata?.importedCss ?? [], (styles) => link(styles, { rel: "preload", as: "style" })),
        link(fileName, { rel: "modulepreload" }),
      ]);
    },
  };
}

function link(file: string, kind: Record<string, string>): HtmlTagDescriptor {
  return { tag: "link", attrs: { ...kind, crossorigin: true, href: `/${file}` }, injectTo: "head" };
}
