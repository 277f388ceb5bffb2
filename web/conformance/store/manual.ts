// The settings that the manual gives, so that the tests run its very lines.

import { codeBlocks } from "../../testing/docs-pages";

function blockWith(words: string): string {
  const [found, ...others] = codeBlocks("docs/operate/from-roundcube.md").filter(({ text }) => text.includes(words));
  if (!found || others.length) throw new Error(`The manual must have exactly one block with "${words}".`);
  return found.text;
}

export const EXAMPLE_ISSUER = "https://id.example.org/realms/acme";

export const manual = {
  tokens: blockWith("driver = oauth2"),
  oauth2: blockWith("tokeninfo_url"),
  forOtherPassdbs: blockWith("mechanisms = plain login"),
  sieve: blockWith("submission_host"),
  master: blockWith("master = yes"),
};

export type Lines = typeof manual;
