"""Sending parallel work to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def configured_cluster() -> Iterator[None]:
    yield
