import { expect } from "@playwright/test";

/** Reads the text of a page's result pane. */
type ReadResult = () => Promise<string>;

export async function expectSampleData(read: ReadResult): Promise<void> {
  await expect.poll(read).toContain('"username": "alice"');
  const shown = await read();
  expect(shown).toContain('"identifier": "alice@example.org"');
  expect(shown).toContain('"subject": "Lunch on Friday?"');
  expect(shown).toContain('"kind": "WELCOME"');
}

export async function expectSuccess(read: ReadResult, example: string): Promise<void> {
  await expect.poll(read, { message: example }).toMatch(/"(data|errors)"/);
  const result = JSON.parse(await read()) as {
    data?: Record<string, { userErrors?: unknown[] } | null>;
    errors?: unknown[];
  };
  expect(result.errors, example).toBeUndefined();
  for (const payload of Object.values(result.data ?? {})) {
    expect(payload, example).not.toBeNull();
    expect(payload?.userErrors ?? [], example).toEqual([]);
  }
}
