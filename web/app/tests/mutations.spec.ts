import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "@playwright/test";
import { buildSchema, Kind, OperationTypeNode, parse } from "graphql";
import { builtApp } from "./builds";

const FOR_PROGRAMS = {
  contactsImport: "For a program with a few cards in a text. The webmail posts the file.",
  identityUpsert: "For a script that may run twice. A person adds an account, or changes it.",
  messagesDelete: "For a program that wants the result in the answer. The webmail uses `messagesApply`, for its Undo.",
  messagesMark: "As `messagesDelete`.",
  messagesMove: "As `messagesDelete`.",
  outboxClaim: "For a program that sends the notifications.",
  outboxReport: "For a program that sends the notifications.",
  webhookCreate: "For a service account. A person's mail arrives on the screen, or by push.",
  webhookDelete: "As `webhookCreate`.",
};

function mutationsIn(document: string): string[] {
  return parse(document)
    .definitions.filter((definition) => definition.kind === Kind.OPERATION_DEFINITION)
    .filter(({ operation }) => operation === OperationTypeNode.MUTATION)
    .flatMap(({ selectionSet }) => selectionSet.selections)
    .flatMap((selection) => (selection.kind === Kind.FIELD ? [selection.name.value] : []));
}

test("the webmail has an operation for every mutation that a person can call", () => {
  const schema = buildSchema(readFileSync(path.resolve(import.meta.dirname, "../../../schema.graphql"), "utf8"));
  const manifest = readFileSync(path.join(builtApp("production"), "persisted-documents.json"), "utf8");
  const used = new Set(Object.values(JSON.parse(manifest) as Record<string, string>).flatMap(mutationsIn));

  const unused = Object.keys(schema.getMutationType()?.getFields() ?? {}).filter((name) => !used.has(name));
  expect(unused.sort()).toEqual(Object.keys(FOR_PROGRAMS).sort());
});
