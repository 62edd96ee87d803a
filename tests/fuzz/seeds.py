"""Writes the seeds of one fuzz target: seeds.py TARGET CORPUS SAMPLE_FOLDER..."""

import email
import email.policy
import gzip
import hashlib
import io
import sys
import zipfile
from pathlib import Path

SIGNATURES = {
    "archive": (b"PK\x03\x04", b"\x1f\x8b"),
    "msg": (b"\xd0\xcf\x11\xe0",),
    "tnef": (b"\x78\x9f\x3e\x22",),
}
FEED_MARKS = (b"<?xml", b"xmlns", b'":')


def bodies(mail):
    """The decoded body of each part, and the members of those that are zip files."""
    for part in mail.walk():
        body = part.get_payload(decode=True)
        if not body:
            continue
        yield body
        if body.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(body)):
            archive = zipfile.ZipFile(io.BytesIO(body))
            for name in archive.namelist():
                yield archive.read(name)


def is_table(body):
    """Whether several lines have several separators."""
    rows = [
        line
        for line in body.splitlines()
        if sum(line.count(mark) for mark in b",;|\t") >= 2
    ]
    return len(rows) >= 2 and b"\0" not in body


def seeds(target, path):
    """What one sample file gives the target to start from."""
    file = path.read_bytes()
    mail = email.message_from_bytes(file, policy=email.policy.compat32)
    is_mail = path.suffix == ".eml"
    parts = list(bodies(mail)) if is_mail else [file]
    if target in SIGNATURES:
        found = [part for part in parts if part.startswith(SIGNATURES[target])]
        if target == "archive":
            found += [gzip.compress(part, mtime=0) for part in found]
        return found
    if not is_mail:
        return []
    if target == "notice":
        subject = " ".join(str(mail.get("Subject", "")).split()).encode(
            errors="replace"
        )
        return [subject + b"\n" + part for part in parts[:1]]
    if target == "table":
        return [part for part in parts if is_table(part)]
    if target == "feed":
        return [part for part in parts if any(mark in part for mark in FEED_MARKS)]
    return [file]


def main():
    target, corpus, *folders = sys.argv[1:]
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for folder in folders:
        for path in Path(folder).rglob("*"):
            if path.is_file():
                for seed in seeds(target, path):
                    Path(corpus, hashlib.sha1(seed).hexdigest()).write_bytes(seed)


if __name__ == "__main__":
    main()
