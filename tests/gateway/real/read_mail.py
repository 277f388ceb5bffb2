"""Reads a mail with Python's own parser, and prints what it found as JSON.

The mail comes from standard input or, given a user and a folder, from Dovecot.
"""

import base64
import email
import email.policy
import imaplib
import json
import ssl
import sys


def fetch(ca_file: str, user: str, folder: str) -> bytes:
    with imaplib.IMAP4_SSL("localhost", 10993, ssl_context=ssl.create_default_context(cafile=ca_file)) as imap:
        imap.login(user, "secret")
        _, (count,) = imap.select(folder, readonly=True)
        assert count == b"1", f"{folder} holds {count!r} mails"
        return imap.fetch("1", "(BODY.PEEK[])")[1][0][1]


raw = fetch(*sys.argv[1:]) if len(sys.argv) > 1 else sys.stdin.buffer.read()
mail = email.message_from_bytes(raw, policy=email.policy.default)
found = {
    "subject": str(mail["subject"]),
    "text": mail.get_body(["plain"]).get_content().replace("\r\n", "\n"),
    "files": [[part.get_filename(), base64.b64encode(part.get_payload(decode=True)).decode()] for part in mail.iter_attachments()],
    "defects": [repr(defect) for part in mail.walk() for defect in part.defects],
}
for header in ("from", "to", "bcc"):
    if header in mail:
        found[header] = [[person.display_name, person.addr_spec] for person in mail[header].addresses]
json.dump(found, sys.stdout)
