"""`obligor serve`: the dashboard."""

from pathlib import Path
from typing import Annotated

import typer


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
) -> None:
    """Start the dashboard."""
    from streamlit.web import cli

    package = Path(__file__).parents[1]
    installed = package / "dashboard" / "app.py"
    script = installed if installed.exists() else package.parent / "app.py"
    cli.main(["run", str(script), f"--server.port={port}", f"--server.headless={no_browser}"])
