import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { SCRATCH } from "../files.js";

export interface Certificate {
  file: string;
  cert: Buffer;
  key: Buffer;
}

/** Self-signed, for 127.0.0.1. */
export function makeCertificate(): Certificate {
  const [file, keyFile] = [join(SCRATCH, "loopback.pem"), join(SCRATCH, "loopback.key")];
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=bench " +
    "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
  execFileSync("openssl", [...request.split(" "), "-out", file, "-keyout", keyFile], {
    stdio: "pipe",
  });
  return { file, cert: readFileSync(file), key: readFileSync(keyFile) };
}
