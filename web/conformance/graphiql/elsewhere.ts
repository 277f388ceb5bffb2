import { randomUUID } from "node:crypto";
import { expect, type Page } from "@playwright/test";
import { connect } from "../../testing/api";
import { readConfig } from "./page-config";

export const isSubscription = (query: string) => /^subscription\b/m.test(query);

/** Starts the open subscription, saves a draft from outside the page, and waits for it to show. */
export async function expectChangeFromElsewhere(
  page: Page,
  run: () => Promise<void>,
  read: () => Promise<string>,
): Promise<void> {
  const opened = page.waitForResponse((response) =>
    Boolean(response.headers()["content-type"]?.startsWith("text/event-stream")),
  );
  await run();
  await opened;

  const { token } = await readConfig(page);
  const subject = `Written elsewhere ${randomUUID()}`;
  await connect(new URL(page.url()).origin, token ?? "")(
    `mutation ($subject: String) {
      draftCreate(input: { identityId: "00000000-0000-4000-8000-0000000000a1", subject: $subject }) {
        userErrors { message }
      }
    }`,
    { subject },
  );
  await expect.poll(read).toContain(subject);
  expect(await read()).toContain('"kind": "CREATED"');
}
