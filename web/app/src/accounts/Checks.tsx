import { CircleCheck, CircleX } from "lucide-react";
import type { ReactElement } from "react";
import type { CheckFragment, CheckOutcome } from "../generated/graphql";

const ADVICE: Record<CheckOutcome, string> = {
  OK: "Signed in",
  LOGIN_REFUSED: "Check the username and password",
  NEEDS_SIGN_IN: "Connect the account again",
  HOST_NOT_FOUND: "Check the host’s name",
  HOST_NOT_ALLOWED: "This host is on a private network",
  WRONG_SECURITY: "Check the port and its security",
  PROTOCOL_ERROR: "Check the port and its security",
  BAD_CERTIFICATE: "The server’s certificate is not trusted",
  UNREACHABLE: "The server cannot be reached",
  TIMED_OUT: "The server did not answer in time",
};

export function Checks({ checks }: { checks: CheckFragment[] }): ReactElement {
  return (
    <ul className="checks" aria-live="polite">
      {checks.map(({ protocol, outcome, message }) => (
        <li key={protocol} className={outcome === "OK" ? "good" : "bad"}>
          {outcome === "OK" ? <CircleCheck /> : <CircleX />}
          <p>
            <strong>
              {protocol === "IMAP" ? "Mailbox" : "Sending"} ({protocol}):
            </strong>{" "}
            {ADVICE[outcome]}
            {message && <small>{message}</small>}
          </p>
        </li>
      ))}
    </ul>
  );
}
