// Debian's Roundcube on PHP's own server, in front of the real Dovecot and the sink.

import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { servicesDir } from "../../app/tests/mail";
import { freePort } from "../../testing/port";

const INSTALLED = "/var/lib/roundcube";
/** On SQLite, connecting creates them. */
const CREATE_TABLES = `define("INSTALL_PATH", "${INSTALLED}/");
  require INSTALL_PATH . "program/include/clisetup.php";
  if (!rcmail_utils::db()->list_tables()) rcmail_utils::db_init("/usr/share/roundcube/SQL");`;

async function configure(folder: string, given: Record<string, string>): Promise<void> {
  const tls = { ssl: { cafile: path.join(servicesDir, "ca.pem") } };
  const settings = {
    imap_host: "ssl://localhost:10993",
    imap_conn_options: tls,
    managesieve_host: "tls://localhost:4190",
    managesieve_conn_options: tls,
    managesieve_vacation: 1,
    smtp_host: "127.0.0.1:10025",
    smtp_user: "",
    smtp_pass: "",
    plugins: ["managesieve"],
    des_key: randomBytes(12).toString("hex"),
    temp_dir: folder,
    log_dir: folder,
    ...given,
  };
  await writeFile(path.join(folder, "settings.json"), JSON.stringify(settings));
  const reader = "<?php $config = json_decode(file_get_contents(__DIR__ . '/settings.json'), true);";
  await writeFile(path.join(folder, "config.inc.php"), reader);
  await symlink("/etc/roundcube/defaults.inc.php", path.join(folder, "defaults.inc.php"));
}

/** Runs Roundcube with these settings, on an empty database, for as long as `use` takes. */
export async function withRoundcube(
  settings: { db_dsnw: string; db_prefix?: string },
  use: (origin: string) => Promise<void>,
): Promise<void> {
  const folder = await mkdtemp(path.join(tmpdir(), "roundcube-"));
  try {
    await configure(folder, settings);
    const env = { ...process.env, ROUNDCUBE_CONFIG_DIR: `${folder}/` };
    await promisify(execFile)("php", ["-r", CREATE_TABLES], { env }).catch((cause: unknown) => {
      throw new Error("Roundcube did not create its tables. Run `scripts/install-roundcube`.", { cause });
    });

    const address = `127.0.0.1:${await freePort()}`;
    const options = ["-d", "opcache.enable_cli=1", "-q", "-S", address, "-t", `${INSTALLED}/public_html`];
    const php = spawn("php", options, { env, stdio: ["ignore", "ignore", "pipe"] });
    const closed = once(php, "close");
    try {
      // Its first line says that it listens, or why not.
      await Promise.race([once(php.stderr, "data"), closed]);
      await use(`http://${address}`);
    } finally {
      php.kill();
      await closed;
    }
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
