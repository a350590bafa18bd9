"""The `obligor` command. Modules here import the heavy libraries inside their commands."""

import sys

from core.errors import ObligorError


def main() -> None:
    from core.cli.app import app

    try:
        app(prog_name="obligor")
    except ObligorError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
