"""`obligor score`: a model and statements to ratings."""

from pathlib import Path
from typing import Annotated, Any

import typer

from core.cli.console import notice
from core.cli.reading import load, with_read_options
from core.formatting import counted

ModelArgument = Annotated[Path, typer.Argument(metavar="MODEL", help="A file from `obligor fit`.")]
AllowMissing = Annotated[
    bool, typer.Option("--allow-missing", help="Take variables that the file lacks as gaps.")
]


@with_read_options
def score(
    model_file: ModelArgument,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Statements to rate.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A csv, xlsx or parquet file.")],
    reading: dict[str, Any],
    allow_missing: AllowMissing = False,
    lgd: Annotated[
        float | None, typer.Option(help="Loss given default, such as 0.45; adds the risk weight.")
    ] = None,
    maturity: Annotated[float | None, typer.Option(help="In years; 2.5 unless given.")] = None,
    sales_unit: Annotated[
        float | None,
        typer.Option(help="Euros per unit of sales, such as 1000; gives small firms their relief."),
    ] = None,
) -> None:
    """Give each statement a score, a PD and a rating class."""
    from core.portfolio.capital import optional_terms, risk_weights
    from core.reports.tables import check_extension, write_table
    from core.storage.model_file import load_model

    check_extension(output)
    terms = optional_terms(lgd, maturity, sales_unit)
    model = load_model(model_file)
    statements = load(files, reading, model.read_options)
    ratings = model.rate(statements, allow_missing)
    if terms:
        ratings["risk_weight"] = risk_weights(ratings["pd"], statements, model, terms)
        notice(terms.assumptions(statements, model))
    write_table(ratings, output, {"pd": "pd", "score": "number", "risk_weight": "percent"})
    notice(f"Rated {ratings['pd'].count():,} of {counted(len(ratings), 'statement')}: {output}")
