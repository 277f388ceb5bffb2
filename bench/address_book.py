#!/usr/bin/env python3
"""Imports a file of 20,000 cards with photos, and then its export, while another user saves drafts."""

import base64
import json
import random
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from contacts import CREATE, card
from dev_server import Client, binary_from_arguments, running

CARDS = 20_000
PHOTO_BYTES = 3000


def upload(client: Client, file: bytes) -> tuple[dict[str, object], float]:
    head = b'--cut\r\nContent-Disposition: form-data; name="file"; filename="book.vcf"\r\n\r\n'
    headers = client.headers | {"Content-Type": "multipart/form-data; boundary=cut"}
    began = time.perf_counter()
    client.connection.request("POST", "/contacts/import", head + file + b"\r\n--cut--\r\n", headers)
    return json.load(client.connection.getresponse()), time.perf_counter() - began


def main() -> None:
    binary, chance = binary_from_arguments(__doc__), random.Random(1)
    photo = lambda: f"PHOTO;ENCODING=b;TYPE=JPEG:{base64.b64encode(chance.randbytes(PHOTO_BYTES)).decode()}\r\n"
    file = "".join(card(n, "Jörg", f"Roe {n}").replace("END:", photo() + "END:") for n in range(CARDS)).encode()
    with tempfile.TemporaryDirectory() as folder, running(binary, Path(folder)) as server, ThreadPoolExecutor() as pool:
        other = server.client("bob")
        identity = other.run("{ me { defaultIdentity { id } } }")["defaultIdentity"]["id"]
        print(f"The peak memory is {server.peak_megabytes():.0f} MB at the start.")
        for name, count in [("The file", "created"), ("Its export", "unchanged")]:
            importer, waits = server.client("alice"), []
            if count == "unchanged":
                importer.connection.request("GET", "/contacts.vcf", headers=importer.headers)
                file = importer.connection.getresponse().read()
            work = pool.submit(upload, importer, file)
            while not work.done():
                waits.append(other.timed(CREATE, input={"identityId": identity})[1] * 1000)
                time.sleep(0.05)
            report, seconds = work.result()
            if report.get(count) != CARDS:
                sys.exit(f"the import gave {report}")
            print(
                f"{name}, {len(file) / 1e6:.0f} MB: {seconds:.1f} s, and a peak of {server.peak_megabytes():.0f} MB. "
                f"Another user's saves took a median of {statistics.median(waits):.0f} ms, and at most {max(waits):.0f} ms."
            )


if __name__ == "__main__":
    main()
