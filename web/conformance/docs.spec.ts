import { existsSync } from "node:fs";
import path from "node:path";
import { expect, test } from "@playwright/test";
import { buildSchema, parse, validate } from "graphql";
import { anchors, codeBlocks, links, pages, read, root, type Excerpt } from "../testing/docs-pages";

const schema = buildSchema(read("schema.graphql"));
const blocks = pages.flatMap(codeBlocks);

function mistakes({ place, text }: Excerpt): string[] {
  try {
    return validate(schema, parse(text)).map(({ message }) => `${place}: ${message}`);
  } catch (error) {
    return [`${place}: ${String(error)}`];
  }
}

/** What the first group of `pattern` matches in the blocks of other languages. */
function embedded(pattern: RegExp, decode: (found: string) => string): Excerpt[] {
  return blocks
    .filter(({ language }) => language !== "graphql")
    .flatMap(({ place, text }) =>
      [...text.matchAll(pattern)].map(([, found = ""]) => ({ place, text: decode(found) })),
    );
}

function expectValid(examples: Excerpt[]) {
  expect(examples.length, "examples found").toBeGreaterThan(0);
  expect(examples.flatMap(mistakes)).toEqual([]);
}

test("every GraphQL example is valid against the schema", () => {
  const examples = blocks.filter(({ language }) => language === "graphql");
  // Counted a second way, so that a fence that was left open cannot hide an example.
  expect(examples).toHaveLength(pages.map(read).join("\n").match(/(```|~~~) *(graphql|gql)/gi)?.length ?? 0);
  expectValid(examples);
});

test("every query in a JSON body, as curl sends it, is valid", () => {
  expectValid(embedded(/"query": *("(?:[^"\\]|\\.)*")/g, (json) => JSON.parse(json) as string));
});

test("every operation in a Python example is valid", () => {
  expectValid(embedded(/"""((?:query|mutation|subscription)\b[^]*?)"""/g, (text) => text));
});

test("every operation in a JavaScript example is valid", () => {
  expectValid(embedded(/`((?:query|mutation|subscription)\b[^`]*)`/g, (text) => text));
});

test("every relative link leads to a file, and to a heading in it", () => {
  const relative = pages.flatMap((page) =>
    links(page)
      .filter(({ text }) => !/^[a-z]+:/.test(text))
      .map((link) => ({ page, ...link })),
  );
  const broken = relative.filter(({ page, text }) => {
    const [file, anchor] = decodeURI(text).split("#");
    const target = file ? path.resolve(root, path.dirname(page), file) : path.resolve(root, page);
    if (!existsSync(target)) return true;
    return anchor !== undefined && target.endsWith(".md") && !anchors(target).includes(anchor);
  });
  expect(relative.length, "links found").toBeGreaterThan(0);
  expect(broken.map(({ place, text }) => `${place}: ${text}`)).toEqual([]);
});
