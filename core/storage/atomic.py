"""Writing a file so that it is either whole or as it was."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from core.errors import StorageError

DRAFTS = ".obligor-*.tmp"
"""The files that a killed process may leave behind."""


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A stream that takes the place of `path` once all is written. Only its owner can read it."""
    draft = None
    try:
        handle, draft = tempfile.mkstemp(prefix=".obligor-", suffix=".tmp", dir=path.parent)
        with os.fdopen(handle, "w+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        Path(draft).replace(path)
    except OSError as error:
        raise StorageError(
            f"{path.name} could not be written: {error.strerror or error}.",
            "Check that the folder exists, has room and is yours to write in, and that the file "
            "is not open in another program.",
        ) from error
    finally:
        if draft:
            Path(draft).unlink(missing_ok=True)
