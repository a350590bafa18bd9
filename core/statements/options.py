"""What an analyst can say about a file, where the automatic reading is not what she wants."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class ReadOptions(BaseModel):
    """Every field is optional: `None` leaves the choice to the reader."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    id: str | None = None
    period: str | None = None
    target: str | None = None
    default_value: str | None = None
    roles: dict[str, str] = {}
    """Header to role, for the columns that the analyst has mapped herself."""
    decimal: Literal[".", ","] | None = None
