"""The model file: a zip of one JSON document and its arrays."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from core import __version__
from core.rating.model import RatingModel
from core.storage.atomic import atomic_write
from core.storage.state import decode, encode

FORMAT, VERSION = "obligor-model", 1


def model_bytes(model: RatingModel) -> bytes:
    arrays: list[NDArray] = []
    document = {"format": FORMAT, "version": VERSION, "written_by": __version__}
    document["model"] = encode(model, arrays)
    document["arrays"] = len(arrays)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(zipfile.ZipInfo("model.json"), json.dumps(document, allow_nan=False))
        for position, array in enumerate(arrays):
            with archive.open(zipfile.ZipInfo(f"arrays/{position}.npy"), "w") as member:
                np.save(member, array, allow_pickle=False)
    return content.getvalue()


def model_from_bytes(content: bytes, name: str = "The model file") -> RatingModel:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        document = json.loads(archive.read("model.json"))
        members = (archive.read(f"arrays/{k}.npy") for k in range(document["arrays"]))
        arrays = [np.load(io.BytesIO(member), allow_pickle=False) for member in members]
    return decode(document["model"], arrays)


def save_model(model: RatingModel, path: Path | str) -> None:
    with atomic_write(Path(path)) as stream:
        stream.write(model_bytes(model))


def load_model(path: Path | str) -> RatingModel:
    return model_from_bytes(Path(path).read_bytes(), Path(path).name)
