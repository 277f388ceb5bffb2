#!/usr/bin/env python3
"""Imports 200 users with 500 contacts each from Roundcube's SQLite database, beside a running node."""

import argparse
import base64
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from contacts import SYLLABLES, card
from dev_server import Server, environment, running

SCHEMA = Path("/usr/share/roundcube/SQL/sqlite.initial.sql")
GROUPS, RECIPIENTS, PHOTO_BYTES = 5, 100, 5000
MOST_SECONDS = 60
ARRIVED = """{ groupwareObjects(type: CONTACT) { totalCount } }"""
SIGNATURE = "{ me { defaultIdentity { signature } } }"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=Path("target/release/postern"))
    parser.add_argument("--users", type=int, default=200)
    parser.add_argument("--contacts", type=int, default=500, help="of each user")
    given = parser.parse_args()
    if not given.bin.is_file():
        parser.error(f"there is no {given.bin}; run `cargo build --release`")
    if not SCHEMA.is_file():
        parser.error(f"there is no {SCHEMA}; run `scripts/install-roundcube`")
    if given.users < 1 or given.contacts < GROUPS:
        parser.error(f"it takes at least one user and {GROUPS} contacts")
    return given


def add_user(db: sqlite3.Connection, name: str, contacts: int, chance: random.Random) -> None:
    def insert(table: str, **row: object) -> int | None:
        marks = ", ".join("?" * len(row))
        return db.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", [*row.values()]).lastrowid

    address = f"{name}@example.org"
    user = insert("users", username=address, mail_host="localhost")
    insert("identities", user_id=user, standard=1, email=address, name=name.title(), signature=f"Yours, {name}")
    groups = [insert("contactgroups", user_id=user, name=f"Group {number}") for number in range(GROUPS)]
    for number in range(contacts):
        given, surname = ("".join(chance.choices(SYLLABLES, k=3)).title() for _ in range(2))
        # Roundcube gives its cards no UID.
        text = card(number, given, surname).replace(f"UID:contact-{number}\r\n", "")
        if number % 20 == 0:
            photo = base64.b64encode(chance.randbytes(PHOTO_BYTES)).decode()
            text = text.replace("END:", f"PHOTO;ENCODING=b;TYPE=JPEG:{photo}\r\nEND:")
        contact = insert("contacts", user_id=user, name=f"{given} {surname}", vcard=text)
        insert("contactgroupmembers", contactgroup_id=groups[number % GROUPS], contact_id=contact)
    for number in range(RECIPIENTS):
        insert("collected_addresses", user_id=user, type=1, email=f"r{number}@collected.example")


def timed_import(server: Server, source: Path, expected: str) -> float:
    settings = {
        "POSTERN_DATABASE__URL": f"sqlite://{server.folder}/postern.db",
        "POSTERN_SECRET_KEYS": (server.folder / "secret.key").read_text().strip(),
        "POSTERN_MAIL__DOMAIN": "example.org",
        # A site must have these, but the import connects to none of them.
        "POSTERN_PUBLIC_URL": "https://postern.invalid",
        "POSTERN_KEYCLOAK__ISSUER": "https://id.invalid/realms/bench",
        "POSTERN_KEYCLOAK__AUDIENCE": "postern",
        "POSTERN_MAIL__STORE__IMAP_URL": "imaps://imap.invalid",
    }
    command = [str(server.binary), "import", "roundcube", "--from", f"sqlite:///{source}"]
    began = time.perf_counter()
    report = subprocess.check_output(command, env=environment(settings), text=True)
    seconds = time.perf_counter() - began
    if not report.startswith(expected):
        sys.exit(f"the import said: {report[:1000]}")
    return seconds


def main() -> None:
    given, chance = arguments(), random.Random(1)
    names, total = [f"user{number}" for number in range(given.users)], given.users * given.contacts
    with tempfile.TemporaryDirectory() as folder, running(given.bin.resolve(), Path(folder)) as server:
        source = Path(folder, "roundcube.db")
        with closing(sqlite3.connect(source)) as db, db:
            db.executescript(SCHEMA.read_text())
            for name in names:
                add_user(db, name, given.contacts, chance)
        clients = [server.client(name) for name in names]
        for client in clients:
            with closing(client.connection):
                client.run(SIGNATURE)

        counts = f"Users: {given.users}. Contacts: {total}"
        first = timed_import(server, source, f"{counts} (0 unchanged)")
        for name, client in zip(names, clients):
            with closing(client.connection):
                found = (client.run(ARRIVED)["totalCount"], client.run(SIGNATURE)["defaultIdentity"]["signature"])
            if found != (given.contacts, f"Yours, {name}"):
                sys.exit(f"{name} has these contacts and this signature: {found}")
        second = timed_import(server, source, f"{counts} ({total} unchanged)")
    print(f"{counts}. The import took {first:.1f} s. A second run took {second:.1f} s.")
    sys.exit(first > MOST_SECONDS)


if __name__ == "__main__":
    main()
