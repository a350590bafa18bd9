"""project.json: what a project holds, and in which files."""

import hashlib
import json
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AwareDatetime, BaseModel, ConfigDict, StringConstraints

from core.storage.archive import Format

if TYPE_CHECKING:
    from core.rating.model import RatingModel

PROJECT = Format("project", 1, "Use a whole file from 'Export' on the Projects screen.")
FILE_NAME = r"^[0-9a-f]{16,64}\.(statements|source|obligor)$"
FileName = Annotated[str, StringConstraints(pattern=FILE_NAME)]

Part = tuple[str, ...]
"""What two tabs can change apart from each other: ("name",), ("settings", key) and so on."""
Parts = dict[Part, str]
"""A manifest as the JSON text of each part."""
_KEYED = ("models", "settings")


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")


class SourceEntry(_Frozen):
    name: str
    file: FileName

    @classmethod
    def of(cls, name: str, content: bytes) -> "SourceEntry":
        return cls(name=name, file=f"{hashlib.sha256(content).hexdigest()}.source")


class DataEntry(_Frozen):
    file: FileName
    title: str
    rows: int
    digest: str
    sources: tuple[SourceEntry, ...] = ()


class ModelEntry(_Frozen):
    """Enough of a model to list it without opening its file."""

    file: FileName
    adopted: AwareDatetime
    title: str
    settings: str
    variables: tuple[str, ...]
    ar: float
    basis: str
    scale: str
    data_name: str
    data_digest: str

    @classmethod
    def of(cls, model: "RatingModel", file: str, adopted: datetime | None = None) -> "ModelEntry":
        record, calibration = model.development, model.spec.calibration_spec()
        settings = model.scorer.settings() | {
            "seed": model.spec.seed,
            "calibration": calibration.method,
            "long-run rate": calibration.long_run_rate,
        }
        shown = {k: f"{v:.4g}" if isinstance(v, float) else v for k, v in settings.items()}
        return cls(
            file=file,
            adopted=adopted or datetime.now(UTC),
            title=model.title,
            settings=", ".join(f"{k} = {v}" for k, v in shown.items() if v is not None),
            variables=tuple(model.variables),
            ar=record.ar.value,
            basis=record.basis,
            scale=model.scale.name,
            data_name=record.data_name,
            data_digest=record.data_digest,
        )


class Manifest(_Frozen):
    name: str
    statements: DataEntry | None = None
    portfolio: DataEntry | None = None
    borrower: DataEntry | None = None
    model: str | None = None
    """The key in `models` of the current one."""
    models: dict[str, ModelEntry] = {}
    settings: dict[str, Any] = {}

    @property
    def data(self) -> list[DataEntry]:
        return [entry for entry in (self.statements, self.portfolio, self.borrower) if entry]

    @property
    def current(self) -> ModelEntry | None:
        return self.models.get(self.model or "")

    @property
    def files(self) -> set[str]:
        sources = [source for entry in self.data for source in entry.sources]
        entries: list[Any] = [*self.data, *sources, *self.models.values()]
        return {entry.file for entry in entries}


def part_text(value: Any) -> str:
    def plain(item: Any) -> Any:
        if hasattr(item, "tolist"):  # numpy's numbers and arrays
            return item.tolist()
        raise TypeError(f"A project cannot keep a {type(item).__name__}.")

    if isinstance(value, BaseModel):
        value = value.model_dump(mode="json")
    return json.dumps(value, default=plain)


def _content(parts: Parts) -> dict[str, Any]:
    content: dict[str, Any] = {field: {} for field in _KEYED}
    for part, text in parts.items():
        (content[part[0]] if len(part) > 1 else content)[part[-1]] = json.loads(text)
    return content


def manifest_of(parts: Parts) -> Manifest:
    """Without the settings, which can be long and are asked for one by one."""
    return Manifest(**_content({part: t for part, t in parts.items() if part[0] != "settings"}))


def manifest_bytes(parts: Parts) -> bytes:
    return json.dumps(PROJECT.document(**_content(parts))).encode()


def read_parts(text: bytes, name: str) -> Parts:
    """The parts of a project.json, checked."""
    with PROJECT.refusing(name):
        document = PROJECT.parse(text, name)
        Manifest(**document)
    plain = [field for field in Manifest.model_fields if field in document and field not in _KEYED]
    parts: Parts = {(field,): part_text(document[field]) for field in plain}
    for field in _KEYED:
        parts |= {(field, key): part_text(v) for key, v in document.get(field, {}).items()}
    return parts
