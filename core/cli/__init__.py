"""The `obligor` command. Modules here import the heavy libraries inside their commands."""

import sys

from core.errors import ObligorError


def main() -> None:
    from core.cli.app import app

    try:
        app(prog_name="obligor")
    except ObligorError as error:
        _fail(str(error))
    except MemoryError:
        _fail("The work needs more memory than is free. Close other programs, or split the file.")
    except Exception as error:  # noqa: BLE001  (the traceback belongs in the log)
        from core.storage.home import log_fault

        _fail(f"Something went wrong inside Obligor. {log_fault(error)}")


def _fail(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(1)
