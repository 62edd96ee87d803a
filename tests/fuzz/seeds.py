"""Writes the seeds of one fuzz target: seeds.py TARGET CORPUS SAMPLE_FOLDER..."""

import email
import email.policy
import gzip
import hashlib
import io
import sys
import tarfile
import zipfile
from collections.abc import Iterator
from email.message import Message
from pathlib import Path

SIGNATURES = {
    "archive": (b"PK\x03\x04", b"\x1f\x8b"),
    "msg": (b"\xd0\xcf\x11\xe0",),
    "smime": (b"\x30\x82", b"\x30\x80"),
    "tnef": (b"\x78\x9f\x3e\x22",),
}
OFFICE_FILES = (
    "word/document.xml",
    "word/_rels/document.xml.rels",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/worksheets/sheet1.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
)
FEED_MARKS = (b"<?xml", b"xmlns", b'":')


def bodies(mail: Message) -> Iterator[bytes]:
    """The decoded body of each part, and the members of those that are zip files."""
    for part in mail.walk():
        body = part.get_payload(decode=True)
        if not isinstance(body, bytes):
            continue
        yield body
        if body.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(body)):
            archive = zipfile.ZipFile(io.BytesIO(body))
            for name in archive.namelist():
                yield archive.read(name)


def is_table(body: bytes) -> bool:
    """Whether several lines have several separators."""
    rows = [
        line
        for line in body.splitlines()
        if sum(line.count(mark) for mark in b",;|\t") >= 2
    ]
    return len(rows) >= 2 and b"\0" not in body


def as_tar(body: bytes) -> bytes:
    """A tar archive with one file."""
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        entry = tarfile.TarInfo("reports/" + "x" * (len(body) % 120) + ".csv")
        entry.size = len(body)
        archive.addfile(entry, io.BytesIO(body))
    return file.getvalue().rstrip(b"\0") + bytes(1024)


def office_files(body: bytes) -> bytes:
    """The files of a document or a workbook, in the order that the target takes."""
    archive = zipfile.ZipFile(io.BytesIO(body))
    found = [name for name in OFFICE_FILES if name in archive.namelist()]
    return b"\0".join(archive.read(name) for name in found)


def seeds(target: str, path: Path) -> list[bytes]:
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
    if target == "rtf":
        return [part for part in parts if part.startswith(b"{\\rtf")]
    if target == "office":
        return [office_files(part) for part in parts if part.startswith(b"PK\x03\x04")]
    if not is_mail:
        return []
    if target == "tar":
        return [as_tar(part) for part in parts if is_table(part)]
    if target == "html":
        return [part for part in parts if b"</" in part]
    if target == "prose":
        subject = " ".join(str(mail.get("Subject", "")).split()).encode(
            errors="replace"
        )
        return [subject + b"\n" + part for part in parts[:1]]
    if target == "table":
        return [part for part in parts if is_table(part)]
    if target == "feed":
        return [part for part in parts if any(mark in part for mark in FEED_MARKS)]
    return [file]


def main() -> None:
    target, corpus, *folders = sys.argv[1:]
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for folder in folders:
        for path in Path(folder).rglob("*"):
            if path.is_file():
                for seed in seeds(target, path):
                    Path(corpus, hashlib.sha1(seed).hexdigest()).write_bytes(seed)


if __name__ == "__main__":
    main()
