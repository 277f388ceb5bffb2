import type { BrowserContext, Locator, Page } from "playwright-core";

import type { Mail } from "../distant/accounts.js";
import type { Login } from "../distant/dovecot.js";
import type { Certificate } from "../watches/certificate.js";
import type { Link } from "./link.js";
import type { Nginx } from "./nginx.js";
import type { Options } from "./options.js";

/** What both contestants are started with. */
export interface Rig {
  options: Options;
  certificate: Certificate;
  /** Dovecot, or the proxy in front of it. */
  imap: { port: number };
  login: Login;
}

export interface Contestant extends AsyncDisposable {
  name: string;
  /** Its own server, with any workers as its children. */
  pid: number;
  nginx: Nginx;
  link: Link;
  /** The inbox's path. */
  inbox: string;
  /** Where its page has these things. */
  selectors: { rows: string; folders: string; frame: string; text: string };
  /** Gives a new browser the session, and nothing else. */
  resumeSession(browser: BrowserContext): Promise<void>;
  /** Takes over what the visit has changed in it. */
  keepSession?(browser: BrowserContext): Promise<void>;
  /** What a person clicks to open the mail. */
  rowOf(page: Page, mail: Mail): Locator;
}
