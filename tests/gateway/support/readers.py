"""Writes mails as other programs do, and says what independent libraries read in them.

Run as `readers.py FUNCTION`. It takes its argument on standard input, and prints JSON.
"""

import base64
import datetime
import email
import email.policy
import json
import struct
import subprocess
import sys
import tempfile
from email.message import EmailMessage

import compressed_rtf
import icalendar
import tnefparse
import vobject


def mail(subject):
    message = EmailMessage(policy=email.policy.SMTP)
    message["From"], message["Subject"] = "Jo Lee <jo@a.example>", subject
    return message


def sample(source, text, files):
    return {"source": source.decode(), "text": text, "files": [[name, content.hex()] for name, content in files]}


def attribute(level, name, kind, value):
    return struct.pack("<BHHI", level, name, kind, len(value)) + value + struct.pack("<H", sum(value) & 0xFFFF)


def properties(*triples):
    each = (struct.pack("<HHII", kind, name, 1, len(value)) + value + bytes(-len(value) % 4) for kind, name, value in triples)
    return struct.pack("<I", len(triples)) + b"".join(each)


def from_outlook(body):
    parts = [struct.pack("<IH", 0x223E9F78, 1), attribute(1, 0x9006, 8, struct.pack("<I", 0x10000))]
    parts += [attribute(1, 0x9007, 6, struct.pack("<II", 1252, 0)), attribute(1, 0x9003, 6, properties(body))]
    for name, content in [("Übersicht für das ganze Jahr.csv", b"day,who\r\n"), ("b.bin", bytes(range(256)))]:
        parts += [attribute(2, 0x9002, 6, bytes(14)), attribute(2, 0x8010, 1, b"SHORT~1\0"), attribute(2, 0x800F, 6, content)]
        parts.append(attribute(2, 0x9005, 6, properties((0x1F, 0x3707, (name + "\0").encode("utf-16-le")))))
    message, read = mail("Outlook"), tnefparse.TNEF(b"".join(parts))
    message.set_content(b"".join(parts), "application", "ms-tnef", filename="winmail.dat")
    shown = read.htmlbody or read.rtfbody
    assert "The rota" in (shown if isinstance(shown, str) else shown.decode())
    return sample(message.as_bytes(), "The rota", [(file.long_filename(), file.data) for file in read.attachments])


def as_read(source, content):
    read = email.message_from_bytes(content, policy=email.policy.default)
    files = [(part.get_filename(), part.get_payload(decode=True)) for part in read.iter_attachments()]
    return sample(source, read.get_body().get_content().strip(), files)


def wrapped(_):
    """Each with the text and the files that tnefparse, or openssl and Python, find in it."""
    samples = [
        from_outlook((0x102, 0x1013, b"<p>The rota</p>")),
        from_outlook((0x102, 0x1009, compressed_rtf.compress(rb"{\rtf1\ansi The rota\par}"))),
    ]
    inner = EmailMessage(policy=email.policy.SMTP)
    inner.set_content("Grüße, signed.", cte="quoted-printable")
    inner.add_attachment(bytes(range(256)) * 40, "application", "pdf", filename="plan.pdf")
    with tempfile.TemporaryDirectory() as folder:

        def openssl(arguments, given=b""):
            return subprocess.run(["openssl", *arguments.split()], input=given, cwd=folder, capture_output=True, check=True).stdout

        openssl("req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=jo")
        for command in ["smime", "cms -stream"]:
            source = openssl(f"{command} -sign -nodetach -signer cert -inkey key", inner.as_bytes())
            samples.append(as_read(source.replace(b"\n", b"\r\n"), openssl("cms -verify -noverify", source)))
        encrypted = openssl("cms -encrypt cert", inner.as_bytes()).replace(b"\n", b"\r\n")
    return {"samples": samples, "encrypted": encrypted.decode()}


def utc(value):
    if value is None:
        return None
    if not isinstance(value.dt, datetime.datetime):
        return f"{value.dt}T00:00:00.000Z"
    return value.dt.astimezone(datetime.timezone.utc).strftime("%Y-%m-%dT%H:%M:%S.000Z")


def invitation(source):
    """What icalendar reads in a mail, in the names of the API."""
    parts = email.message_from_bytes(source, policy=email.policy.default).walk()
    part = next(part for part in parts if part.get_content_type() == "text/calendar")
    calendar = icalendar.Calendar.from_ical(part.get_content())
    event = calendar.walk("VEVENT")[0]
    assert not event.errors and part.get_param("method") == calendar["method"] and not part.is_attachment()
    assert calendar["version"] == "2.0" and calendar["prodid"] and event["dtstamp"]
    attendees = event["attendee"] if isinstance(event["attendee"], list) else [event["attendee"]]
    answer = lambda one: None if one.params["partstat"] == "NEEDS-ACTION" else one.params["partstat"]
    return {
        "method": calendar["method"],
        "uid": event["uid"],
        "sequence": event["sequence"],
        "summary": event["summary"],
        "recurrenceId": utc(event.get("recurrence-id")),
        "start": utc(event["dtstart"]),
        "end": utc(event["dtend"]),
        "allDay": not isinstance(event["dtstart"].dt, datetime.datetime),
        "recurrence": event["rrule"].to_ical().decode() if "rrule" in event else None,
        "organizer": {"address": event["organizer"][7:]},
        "attendees": [{"address": one[7:], "answer": answer(one)} for one in attendees],
    }


def cards(source):
    """Each card's properties, as vobject reads them."""

    def value(line):
        if isinstance(line.value, bytes):
            return base64.b64encode(line.value).decode()
        return str(line.value).split("base64,")[-1]

    each = ([f"{line.name}:{value(line)}" for line in card.getChildren() if line.name != "VERSION"] for card in vobject.readComponents(source.decode()))
    return sorted(sorted(lines) for lines in each)


print(json.dumps({"wrapped": wrapped, "invitation": invitation, "cards": cards}[sys.argv[1]](sys.stdin.buffer.read())))
