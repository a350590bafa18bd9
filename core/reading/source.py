"""A file as it arrives."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """A file's name and bytes."""

    name: str
    content: bytes = field(repr=False)
