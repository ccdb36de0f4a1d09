"""The list that a rotating backup keeps of its own sections, with the digest of each."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from desk.store.packed.parts import pack_json, unpack_json
from desk.store.rotation.sections import Section, Split

Rows = Sequence[Sequence[Any]]  # with each cell as SQLite holds it, so a date is text


class Entry(NamedTuple):
    stamp: Any  # the section's stamp in the book when it was copied, or None if it had none
    digest: str


@dataclass(frozen=True)
class Manifest:
    """It has all that is needed to make the backup again from its rows, whatever format a later release has."""

    origin: str  # stamps can be compared only while the book's origin is still this
    made: int  # nanoseconds since 1970. The file is given this time, so a later one shows that it has been changed
    schema: Sequence[str]  # the statements that make its tables, indexes, views and triggers
    splits: Mapping[str, Split]
    sections: Mapping[Section, Entry]  # the one that was read from the book longest ago comes first

    def packed(self) -> bytes:
        return pack_json(vars(self) | {"sections": [[*section, *entry] for section, entry in self.sections.items()]})

    @classmethod
    def unpacked(cls, data: bytes) -> "Manifest":
        found = unpack_json(data)
        splits = {table: Split(*each) for table, each in found["splits"].items()}
        sections = {Section(table, key): Entry(*entry) for table, key, *entry in found["sections"]}
        return cls(found["origin"], found["made"], found["schema"], splits, sections)


def digest_of(rows: Rows) -> str:
    """Return 80 bits of the rows' SHA-256. Backups hold these, so the way that it is worked out can never change."""
    text = json.dumps(rows, separators=(",", ":"), default=lambda blob: [hashlib.sha256(blob).hexdigest()])
    return hashlib.sha256(text.encode()).hexdigest()[:20]
