"""Fixtures for all tests."""

import gc
import subprocess
import sys
from pathlib import Path

import pytest

from core import ModelSpec, demo_statements, fit_model
from core.cli import main

ROOT = Path(__file__).parents[1]


def pytest_collection_finish():
    """The libraries stay for good, so the garbage collector need not go over them again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def shared():
    """The real data. Where the folder exists, a file missing from it fails its test."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("The real data sets are not in ../shared.")
    return folder


@pytest.fixture(scope="session")
def demo():
    """Small synthetic statements, with about 80 defaults."""
    return demo_statements(4000, 1)


@pytest.fixture(scope="session")
def demo_model(demo):
    return fit_model(demo, ModelSpec(settings={"r": 6.0, "c": 30.0}))


@pytest.fixture
def obligor(monkeypatch, capsys):
    """Run the command in this process; gives `returncode`, `stdout` and `stderr`."""

    def run(*arguments):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["obligor", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return subprocess.CompletedProcess(sys.argv, ended.value.code or 0, *capsys.readouterr())

    return run
