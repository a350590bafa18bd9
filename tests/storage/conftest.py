import io
import zipfile

import pytest

from core import fit_model
from tests.storage.make_fixtures import SPECS, small_statements


@pytest.fixture(scope="session")
def small():
    return small_statements()


@pytest.fixture(scope="session")
def logit(small):
    return fit_model(small, SPECS["logit"])


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()
