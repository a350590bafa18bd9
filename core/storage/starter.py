"""The starter model, which ships in the package as curves and weights. See docs/first-day.md."""

import json
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.arrays import Floats
from core.rating.calibrating import calibration_for
from core.rating.card import StarterTest
from core.rating.model import RatingModel
from core.storage.state import decode, encode

NAME = "starter"
"""Stands for the starter model wherever a model file is asked for."""
FILE = "starter.json"
SCORE_LEVELS = (np.arange(200) + 0.5) / 200


def starter_text(model: RatingModel, tests: list[StarterTest]) -> str:
    """What is left of a fitted model without its rows: their scores become two quantile curves."""
    record, arrays = model.development, list[NDArray]()
    scores = [record.held_out_scores[record.defaults == flag] for flag in (0, 1)]
    nothing = np.empty(0)
    bare = replace(
        record,
        origin="starter",
        defaults=nothing.astype(np.int8),
        held_out_scores=nothing,
        fitted_scores=nothing,
        fingerprints=nothing.astype(np.uint64),
    )
    document = {
        "tests": [test.model_dump() for test in tests],
        "statements": [len(each) for each in scores],
        "score_quantiles": [np.quantile(each, SCORE_LEVELS).round(5).tolist() for each in scores],
        "model": encode(replace(model, development=bare, held_out=None, calibration=None), arrays),  # type: ignore[arg-type]
    }
    document["arrays"] = [_array_entry(array) for array in arrays]
    return "{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in document.items()) + "\n}\n"


def _array_entry(array: NDArray) -> dict[str, Any]:
    values = array.ravel().tolist()
    if array.dtype.kind == "f":
        values = [encode(float(f"{value:.7g}"), []) for value in values]
    return {"type": array.dtype.name, "shape": array.shape, "values": values}


def _stand_ins(quantiles: list[float], count: int) -> Floats:
    return np.interp((np.arange(count) + 0.5) / count, SCORE_LEVELS, quantiles)


def starter_from_text(text: str) -> RatingModel:
    document = json.loads(text)
    arrays = [
        np.array(decode(entry["values"], []), entry["type"]).reshape(entry["shape"])
        for entry in document["arrays"]
    ]
    model, counts = decode(document["model"], arrays), document["statements"]
    scores = np.concatenate(list(map(_stand_ins, document["score_quantiles"], counts)))
    flags = np.repeat(np.int8([0, 1]), counts)  # type: ignore[arg-type]
    record = replace(
        model.development, defaults=flags, held_out_scores=scores, fitted_scores=scores
    )
    calibration = calibration_for(record, model.spec.calibration_spec())
    return replace(model, development=record, calibration=calibration)


@cache
def _shipped_text() -> str:
    return (files("core.storage") / FILE).read_text("utf-8")


@cache
def starter_model() -> RatingModel:
    """At its usual long-run default rate; `with_default_rate` sets another."""
    return starter_from_text(_shipped_text())


def starter_tests() -> pd.DataFrame:
    """The card's table."""
    tests = [StarterTest(**test) for test in json.loads(_shipped_text())["tests"]]
    columns = ["Tested on", "Statements", "Defaults", "AR", "AR from", "AR to", "AR of Altman's Z″"]
    lines = [list(test.model_dump().values()) for test in tests]
    return pd.DataFrame(lines, columns=[*columns, "Mean PD / default rate"])
