"""Reads a mail with Python's own parser, and prints what it found as JSON.

The mail comes from standard input or, given a user and a folder, from Dovecot. With the argument
`parts`, it also says where each file lies and which pictures the HTML shows.
"""

import base64
import email
import email.message
import email.policy
import imaplib
import json
import re
import ssl
import sys
from collections.abc import Iterator


def fetch(ca_file: str, user: str, folder: str) -> bytes:
    with imaplib.IMAP4_SSL("localhost", 10993, ssl_context=ssl.create_default_context(cafile=ca_file)) as imap:
        imap.login(user, "secret")
        _, (count,) = imap.select(folder, readonly=True)
        assert count == b"1", f"{folder} holds {count!r} mails"
        return imap.fetch("1", "(BODY.PEEK[])")[1][0][1]


def content(part: email.message.EmailMessage) -> bytes:
    if part.get_content_type() == "message/rfc822":
        return part.get_content().get_content().replace("\r\n", "\n").encode()
    return part.get_payload(decode=True)


def files_in(whole: email.message.EmailMessage) -> Iterator[list[str]]:
    for part in whole.iter_parts():
        if part.get_filename():
            kind = "; ".join([part.get_content_type(), *map("=".join, part["content-type"].params.items())])
            yield [whole.get_content_type(), kind, part.get_filename(), content(part).decode()]
        else:
            yield from files_in(part)


raw = fetch(*sys.argv[1:]) if len(sys.argv) > 2 else sys.stdin.buffer.read()
mail = email.message_from_bytes(raw, policy=email.policy.default)
found = {
    "subject": str(mail["subject"]),
    "text": mail.get_body(["plain"]).get_content().replace("\r\n", "\n"),
    "files": [[part.get_filename(), base64.b64encode(content(part)).decode()] for part in mail.iter_attachments()],
    "defects": [repr(defect) for part in mail.walk() for defect in part.defects],
}
for header in ("from", "to", "bcc"):
    if header in mail:
        found[header] = [[person.display_name, person.addr_spec] for person in mail[header].addresses]
if sys.argv[1:] == ["parts"]:
    found["parts"] = list(files_in(mail))
    found["defects"] += [repr(defect) for name in ("to", "cc", "reply-to") if name in mail for defect in mail[name].defects]
    by_id = {part["content-id"]: content(part).decode() for part in mail.walk() if "content-id" in part}
    html = mail.get_body(["html"])
    found["shown"] = [by_id[f"<{id}>"] for id in re.findall(r"cid:([^'\">]+)", html.get_content() if html else "")]
json.dump(found, sys.stdout)
