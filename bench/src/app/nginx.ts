// The same front for both contestants: TLS, HTTP/2 and gzip.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { Child } from "../child.js";
import { BENCH, ROOT, SCRATCH } from "../files.js";
import { until } from "../wait.js";
import type { Certificate } from "../watches/certificate.js";

export interface Served {
  /** By `Date.now`. */
  begun: number;
  ms: number;
  bytes: number;
  /** The status, the method and the address. */
  what: string;
}

export class Nginx implements AsyncDisposable {
  private constructor(
    private readonly port: number,
    private readonly server: Child,
    private readonly directory: string,
  ) {}

  static async start(port: number, certificate: Certificate, locations: string): Promise<Nginx> {
    const directory = mkdtempSync(join(SCRATCH, "nginx-"));
    const [config, key] = [join(directory, "nginx.conf"), join(directory, "key.pem")];
    const values: Record<string, string> = {
      RUN: directory,
      PORT: String(port),
      CERTIFICATE: certificate.file,
      KEY: key,
      LOCATIONS: locations,
    };
    const template = readFileSync(join(BENCH, "peers/nginx.conf"), "utf8");
    writeFileSync(key, certificate.key);
    writeFileSync(
      config,
      template.replace(/@(\w+)@/g, (_, name: string) => values[name] ?? ""),
    );

    const program = execFileSync(join(ROOT, "scripts/fetch-nginx"), { encoding: "utf8" }).trim();
    const server = new Child("nginx", [program, "-c", config], {});
    await until("nginx", 30, () => {
      server.assertRunning();
      return existsSync(join(directory, "nginx.pid"));
    });
    return new Nginx(port, server, directory);
  }

  /** Not through the link, so it is another origin and shares no connection with the contestant. */
  get blankPage(): string {
    return `https://127.0.0.1:${this.port}/blank`;
  }

  /** Every request that has ended. What the browser took from its cache is not among them. */
  served(): Served[] {
    const lines = readFileSync(join(this.directory, "requests.log"), "utf8").split("\n");
    return lines.filter(Boolean).map((line) => {
      const [ended, seconds, bytes, ...what] = line.split(" ");
      const ms = Number(seconds) * 1000;
      return { begun: Number(ended) * 1000 - ms, ms, bytes: Number(bytes), what: what.join(" ") };
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.server.stop();
  }
}
