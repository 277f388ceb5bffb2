import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { expect } from "@playwright/test";

export const servicesDir = process.env.SERVICES_DIR ?? "/tmp/postern-services";

/** What the SMTP sink has received for an address, with quoted-printable undone as far as ASCII goes. */
export async function mailsTo(address: string): Promise<string[]> {
  const folder = path.join(servicesDir, "mail", address);
  const names = await readdir(folder).catch(() => []);
  const mails = await Promise.all(names.sort().map((name) => readFile(path.join(folder, name), "utf8")));
  return mails.map((mail) =>
    mail
      .replace(/=\r?\n/g, "")
      .replaceAll("=3D", "=")
      .replaceAll("\r\n", "\n"),
  );
}

/** Waits for a mailed link to a page of the app. */
export async function mailedLink(address: string, page: string): Promise<string> {
  const find = async () => new RegExp(`${page}#token=[\\w-]+`).exec((await mailsTo(address)).join())?.[0];
  await expect.poll(find, { message: `a link to ${page}` }).toBeDefined();
  return (await find()) ?? "";
}
