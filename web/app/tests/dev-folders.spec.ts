// Folders, searching and the sidebar. On `postern dev`, with no service.

import { mkdir } from "node:fs/promises";
import path from "node:path";
import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { apiOf } from "./requests";
import { button, field, goTo, inspect, lastAction, list, reader, row } from "./steps";

test.use({ quietConsole: true });

test("folders nest, any but the inbox can be renamed and deleted, and a search leads to its hits", async ({
  page,
  devSite,
}) => {
  const { dataDir } = devSite;
  for (const folder of ["Archiv", "Clients.Acme", "Drafts", "Trash"]) {
    for (const part of ["cur", "new", "tmp"]) {
      await mkdir(path.join(dataDir, "maildir/alice", `.${folder}`, part), { recursive: true });
    }
  }
  const parts = Array.from({ length: 9 }, (_, n) => n + 1);
  for (const n of parts) {
    const headers = {
      From: `Part ${n} <desk@elsewhere.example>`,
      Subject: "Rota",
      "Message-ID": `<rota-${n}@elsewhere.example>`,
      ...(n > 1 && { References: "<rota-1@elsewhere.example>" }),
    };
    const text = n === 5 ? "Mind the marzipan." : `${n}\r\n`.repeat(40);
    await drop(dataDir, "alice", mail(headers, text), new Date(Date.now() - (20 - n) * 1000));
  }
  await drop(dataDir, "alice/.Trash", mail({ Subject: "Old recipe" }, "More marzipan."));

  await page.goto(devSite.app);
  const nav = page.getByRole("navigation");
  const own = page.getByRole("group", { name: "alice@example.org" });
  const folder = (name: string) => own.getByRole("link", { name, exact: true });
  async function choose(item: string, answer?: string) {
    if (answer !== undefined) page.once("dialog", (dialog) => void dialog.accept(answer));
    await button(page, "Folder").click();
    await button(page, item).click();
  }

  await test.step("the sidebar has one Drafts, and one Sent an account", async () => {
    await expect(folder("Sent")).toBeVisible();
    await expect(nav.getByRole("link", { name: /drafts|sent/i })).toHaveText([/Drafts/, /Sent/]);
  });

  await test.step("Archiv gets a subfolder and a new name, and is deleted", async () => {
    await folder("Archiv").click();
    await choose("New subfolder", "2019");
    await expect(own.getByRole("listitem").filter({ hasText: "Archiv" }).getByRole("listitem")).toHaveText("2019");
    await choose("Rename folder", "Attic");
    await expect(list(page).getByRole("heading")).toHaveText("Attic");
    await button(own, "Folders in Attic").click();
    await expect(folder("2019")).toBeHidden();
    await choose("Delete folder", "");
    await expect(folder("Attic")).toBeHidden();
  });

  await test.step("so is a folder that only holds folders, unless they hold mail", async () => {
    await folder("Clients").click();
    await expect(list(page).getByRole("link")).toHaveText("Acme");
    await choose("Rename folder", "Customers");
    await expect(list(page).getByRole("heading")).toHaveText("Customers");
    await goTo(page, "All inboxes");
    await row(page, "Invoice").getByRole("checkbox").check();
    await button(page, "Move to").click();
    await button(page, "Customers / Acme").click();
    await folder("Customers").click();
    await choose("Delete folder");
    await expect(lastAction(page)).toContainText("“Acme” still holds mail.");
    await inspect(page, "folders");
    await button(page, "Undo").click();
    await expect(folder("Acme")).toBeVisible();
    await choose("Delete folder", "");
    await expect(folder("Customers")).toBeHidden();
  });

  await test.step("a forwarded mail has its mark", async () => {
    const api = await apiOf(devSite);
    const { messages } = await api<{ messages: { nodes: { id: string }[] } }>(
      '{ messages(filter: { subject: "Invoice" }) { nodes { id } } }',
    );
    await api(
      'mutation ($ids: [ID!]!) { messagesMark(ids: $ids, addKeywords: ["$Forwarded"]) { userErrors { message } } }',
      { ids: messages.nodes.map(({ id }) => id) },
    );
    await expect(row(page, "Invoice").getByRole("img", { name: "Forwarded" })).toBeVisible();
  });

  await test.step("a hit deep in a conversation is opened, and one in Trash is offered", async () => {
    await field(page, "Search").fill("marzipan");
    await expect(list(page).getByRole("listitem")).toHaveText([/Rota/]);
    await row(page, "Rota").getByRole("link").click();
    const hit = reader(page).getByRole("article", { name: "From Part 5" });
    await expect(hit.locator("iframe").contentFrame().locator("body")).toHaveText("Mind the marzipan.");
    await expect(hit.locator("iframe")).toBeInViewport();
    await expect(list(page).getByRole("link", { name: /Junk/ })).toBeHidden();
    await list(page).getByRole("link", { name: "Show matches in Trash" }).click();
    await expect(list(page).getByRole("listitem")).toHaveText([/Old recipe/]);
  });
});
