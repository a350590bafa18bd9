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
) -> None:
    """Give each statement a score, a PD and a rating class."""
    from core.reports.tables import check_extension, write_table
    from core.storage.model_file import load_model

    check_extension(output)
    model = load_model(model_file)
    ratings = model.rate(load(files, reading, model.read_options), allow_missing)
    write_table(ratings, output, {"pd": "pd", "score": "number"})
    notice(f"Rated {ratings['pd'].count():,} of {counted(len(ratings), 'statement')}: {output}")
