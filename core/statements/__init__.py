"""From tables to Statements: roles, items, ratios, labels, checks, and the demo portfolio."""

from core.reading.source import Source
from core.statements.demo import demo_table
from core.statements.options import ReadOptions
from core.statements.ratios import compute_ratios
from core.statements.read import demo_statements, read_statements
from core.statements.statements import Statements, Variable
from core.statements.windows import has_default_dates, relabel

__all__ = [
    "ReadOptions",
    "Source",
    "Statements",
    "Variable",
    "compute_ratios",
    "demo_statements",
    "demo_table",
    "has_default_dates",
    "read_statements",
    "relabel",
]
