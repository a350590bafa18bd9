"""What an analyst can say about a file, where the automatic reading is not what she wants."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class ReadOptions(BaseModel):
    """Every field is optional: `None` leaves the choice to the reader."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    id: str | None = None
    period: str | None = None
    target: str | None = None
    default_value: str | None = None
    roles: dict[str, str] = {}
    """Header to role, for the columns that the analyst has mapped herself."""
    categories: dict[str, tuple[str, ...]] = {}
    """For each column with the role `category`, its values, the reference first. The reader
    fills it in, so that a model's next file gives the same variables."""
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    labels: Literal["flag", "final-status", "default-date"] | None = None
    horizon: int | None = Field(default=None, ge=1, le=600)
    """Months after a statement at which its default window closes."""
    window_start: int | None = Field(default=None, ge=0, le=600)
    """Months after a statement at which its default window opens."""
    observed_until: str | None = None
    """The day up to which the default dates are complete."""
