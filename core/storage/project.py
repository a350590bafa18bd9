"""A project: one analyst's data, model and settings."""

import uuid
from typing import Any

from core.rating.model import RatingModel
from core.statements import Statements


class Project:
    """Screens read the attributes, and change them through the methods only."""

    def __init__(self, name: str) -> None:
        self.id = uuid.uuid4().hex
        self.name = name
        self.statements: Statements | None = None
        """The statements that models are developed on."""
        self.portfolio: Statements | None = None
        """A second file, to be rated or validated on."""
        self.model: RatingModel | None = None
        self._settings: dict[str, Any] = {}

    def set_statements(self, statements: Statements) -> None:
        self.statements = statements

    def set_portfolio(self, portfolio: Statements | None) -> None:
        self.portfolio = portfolio

    def adopt(self, model: RatingModel) -> None:
        """Make a newly fitted or loaded model the current one."""
        self.model = model

    def revise(self, model: RatingModel) -> None:
        """Replace the current model by itself with another scale or calibration."""
        self.model = model

    def recall(self, key: str, default: Any = None) -> Any:
        return self._settings.get(key, default)

    def remember(self, key: str, value: Any) -> None:
        """Keep a JSON value: a control's position, scenarios, overrides."""
        self._settings[key] = value
