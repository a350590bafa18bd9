"""What all of Obligor's files share: a zip around a JSON document that names format and version."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

from core import __version__
from core.errors import StorageError

MOST_DOCUMENT_BYTES = 64 * 2**20
_NOUNS = {"model.json": "model", "project.json": "project", "statements.json": "statements"}


@dataclass(frozen=True)
class Format:
    noun: str
    version: int
    """The newest that this release reads, and the one that it writes."""
    remedy: str
    """What to do about a file that is damaged or of another kind."""

    @property
    def document_name(self) -> str:
        return f"{self.noun}.json"

    def document(self, **content: Any) -> dict[str, Any]:
        header = {"format": f"obligor-{self.noun}", "version": self.version}
        return header | {"written_by": __version__} | content

    def parse(self, text: bytes, name: str) -> dict[str, Any]:
        """The document, if it is of this format and not too new."""
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("format") != f"obligor-{self.noun}":
            raise self.foreign(name)
        version = document.get("version")
        if type(version) is not int or version < 1:
            raise self.damaged(name, "it states no valid version")
        if version > self.version:
            raise StorageError(
                f"{name} was written by a newer release of Obligor (format version {version}; "
                f"this release reads up to {self.version}).",
                "Update Obligor.",
            )
        return document

    def foreign(self, name: str) -> StorageError:
        return StorageError(f"{name} is not an Obligor {self.noun} file.", self.remedy)

    def damaged(self, name: str, reason: str = "") -> StorageError:
        return StorageError(f"{name} is damaged{': ' * bool(reason)}{reason}.", self.remedy)

    @contextmanager
    def refusing(self, name: str) -> Iterator[None]:
        """Whatever goes wrong with the content inside becomes a plain refusal."""
        try:
            yield
        except StorageError:
            raise
        except Exception as error:
            raise self.damaged(name) from error

    @contextmanager
    def open(
        self, stream: IO[bytes], name: str, most_bytes: int
    ) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
        """The zip and its document. Nothing is unpacked beyond `most_bytes`."""
        if stream.read(2) != b"PK":
            raise self.foreign(name)
        with self.refusing(name), zipfile.ZipFile(stream) as archive:
            members = {member.filename: member for member in archive.infolist()}
            if self.document_name not in members:
                raise self._mistaken(name, set(members))
            # zipfile stops at the stated size, but only for deflate does it unpack step by step.
            if any(m.compress_type not in (0, zipfile.ZIP_DEFLATED) for m in members.values()):
                raise self.damaged(name, "it was packed again by another method")
            check_size(name, sum(member.file_size for member in members.values()), most_bytes)
            check_size(name, members[self.document_name].file_size, MOST_DOCUMENT_BYTES)
            yield archive, self.parse(read_member(archive, self.document_name), name)

    def _mistaken(self, name: str, members: set[str]) -> StorageError:
        for document_name, noun in _NOUNS.items():
            if document_name in members:
                return StorageError(f"{name} is a {noun} file, not a {self.noun}.", self.remedy)
        return self.foreign(name)


def check_size(name: str, size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise StorageError(
            f"{name} is too large: it holds {size / 2**20:,.0f} MB where "
            f"{most_bytes / 2**20:,.0f} MB is the limit.",
            "Check that it is the right file, as Obligor wrote it.",
        )


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than the size that the zip states, even if it holds more."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)


def new_member(archive: zipfile.ZipFile, name: str, packed: bool = False) -> IO[bytes]:
    """A stream into the zip. It has no date, so that equal content gives equal bytes."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type = zipfile.ZIP_DEFLATED if packed else zipfile.ZIP_STORED
    return archive.open(entry, "w", force_zip64=not packed)
