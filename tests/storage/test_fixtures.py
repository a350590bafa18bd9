"""Files of every format version so far still open, and still mean the same."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from core import load_model, read_statements
from core.storage.library import Library
from core.storage.model_file import model_bytes, model_from_bytes
from tests.storage.conftest import members_of
from tests.storage.make_fixtures import FOLDER, PROJECT_FILE, SPECS, model_path


def test_every_kind_of_model_has_a_fixture_in_the_current_format():
    missing = [path.name for path in (*map(model_path, SPECS), PROJECT_FILE) if not path.exists()]
    assert not missing, "run: python -m tests.storage.make_fixtures"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.obligor")), ids=lambda path: path.stem)
def test_a_released_model_gives_the_scores_stored_in_it(path):
    members = members_of(path.read_bytes())
    rows, stored = (
        np.load(io.BytesIO(members[f"arrays/{entry['array']}.npy"]), allow_pickle=False)
        for entry in json.loads(members["model.json"])["reference"].values()
    )
    assert len(np.unique(stored[:, 0])) > 1
    for model in (load_model(path), model_from_bytes(model_bytes(load_model(path)))):
        found = model.assess(pd.DataFrame(rows, columns=model.variables))
        np.testing.assert_allclose(found[["score", "pd"]], stored, rtol=1e-4, atol=1e-5)
        assert "synthetic" in model.development.ar_sentence()


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.obligor-project")), ids=lambda p: p.stem)
def test_a_released_project_opens_whole(path):
    with path.open("rb") as stream:
        project = Library().import_project(stream, path.name)
    statements = project.statements
    source = pd.read_csv(io.BytesIO(statements.sources[0].content))
    assert list(statements.rows["id"]) == list(source["Company ID"])
    np.testing.assert_allclose(statements.items["total_assets"], source["Total assets"])
    assert len(read_statements(statements.sources, statements.options)) == len(source)
    assert len(project.portfolio) == 10
    assert project.model.development.data_digest == statements.digest
    assert project.model.rate(statements)["pd"].between(0, 1).mean() > 0.9
    assert [entry.title[:3] for entry in project.history.values()] == ["Log", "SVM"]
    assert project.recall("curves.sigma") == 0.1
