"""Several tables as one: stacked, joined on firm and period, or joined on firm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from core.errors import InputError
from core.formatting import counted, listed
from core.statements.amounts import AMOUNTS
from core.statements.label_values import as_word, is_reversed, meaning
from core.statements.notes import Notes
from core.statements.parts import ITEM, VARIABLE, Part

_PLACE = ["source", "line", "set_aside"]


def _figures(part: Part) -> set[str]:
    return {name for name in part.frame if name.startswith((ITEM, VARIABLE))}


def _contents(part: Part) -> set[str]:
    return set(part.frame) - {*_PLACE, "id", "name", "period", "date", "secondary"}


def _with_zeros(ids: pd.Series, parts: Sequence[Part]) -> pd.Series:
    """Ids that one file has without their leading zeros, as the other files spell them."""
    own = [part.frame["id"].dropna().drop_duplicates() for part in parts]
    zeroed = [column.str.fullmatch(r"0\d+") for column in own]
    if all(flags.any() for flags in zeroed) or not any(flags.any() for flags in zeroed):
        return ids
    intact = pd.concat([c for c, flags in zip(own, zeroed, strict=True) if flags.any()]).unique()
    spelt = pd.Series(intact, pd.Series(intact).str.lstrip("0"))
    return ids.map(spelt[~spelt.index.duplicated(keep=False)]).fillna(ids).astype("str")


def _alike(parts: Sequence[Part], notes: Notes) -> list[Part]:
    """The parts with their amounts in one unit, and with labels that mean the same in each."""
    first = next((part for part in parts if part.unit), parts[0])
    headers = [part.headers["default"] for part in parts if "default" in part.headers]
    opposed = len(set(map(is_reversed, headers))) > 1
    alike = []
    for part in parts:
        changes = {}
        if part.unit and first.unit and part.unit != first.unit:
            names = [ITEM + item for item in AMOUNTS if ITEM + item in part.frame]
            changes = {name: part.frame[name] * (part.unit / first.unit) for name in names}
        if changes:
            notes.say(f"The amounts of {part.name} are converted to the unit of {first.name}.")
        if opposed and "label" in part.frame:
            label, header = part.frame["label"], part.headers["default"]
            words = {value: as_word(value, header) for value in label.dropna().unique()}
            changes["label"] = label.map(words).astype("str")
        alike.append(replace(part, frame=part.frame.assign(**changes)) if changes else part)
    return alike


def _stacked(parts: Sequence[Part]) -> Part:
    if len(parts) == 1:
        return parts[0]
    frame = pd.concat([part.frame for part in parts], ignore_index=True)
    frame["source"] = frame["source"].astype("category")
    if all("id" in part.frame for part in parts):
        frame["id"] = _with_zeros(frame["id"], parts)
    headers = {role: header for part in reversed(parts) for role, header in part.headers.items()}
    return Part(parts[0].name, frame, headers)


def _keys(left: pd.DataFrame, right: pd.DataFrame, by_period: bool) -> tuple[pd.Series, pd.Series]:
    """Text keys on which the rows of two tables meet."""
    by_name = (
        "name" in left and right["id"].isin(left["name"]).sum() > right["id"].isin(left["id"]).sum()
    )
    ids = [left["name" if by_name else "id"], right["id"]]
    # Excel drops leading zeros, often in only one of two files.
    bare = [column.str.replace(r"^0+(\d+)$", r"\1", regex=True).str.lower() for column in ids]
    if all(b.nunique() == column.nunique() for b, column in zip(bare, ids, strict=True)):
        ids = bare
    if not by_period:
        return ids[0], ids[1]
    periods = [left["period"], right["period"]]
    if any(column.str.len().max() == 4 for column in periods):
        periods = [column.str.slice(0, 4) for column in periods]
    return ids[0] + "\n" + periods[0], ids[1] + "\n" + periods[1]


def _continues(stack: Part, part: Part) -> bool:
    """Whether a table holds more statements of the same kind, not more about the same ones."""
    ours, theirs = _contents(stack), _contents(part)
    if ours == theirs:
        return True
    shared = _figures(stack) & _figures(part)
    if len(shared) <= min(len(_figures(stack)), len(_figures(part))) / 2:
        return False
    if "id" not in stack.frame or "id" not in part.frame:
        return True
    left, right = _keys(stack.frame, part.frame, "period" in stack.frame and "period" in part.frame)
    return bool(right.isin(left).mean() < 0.5)


def combine(parts: Sequence[Part], notes: Notes) -> Part:
    """The statements of all the parts, in the order of the first part that has figures."""
    groups: list[list[Part]] = []
    for part in _alike(parts, notes):
        group = next((group for group in groups if _continues(group[0], part)), None)
        groups.append([part]) if group is None else group.append(part)
    for group in groups:
        if len(group) > 1:
            notes.say(f"Stacked: {listed([part.name for part in group], 4)}.")
    stacks = sorted(map(_stacked, groups), key=lambda p: (not _figures(p), "period" not in p.frame))
    whole = stacks[0]
    for part in stacks[1:]:
        whole = _joined(whole, part, notes)
    return whole


def _as_default_list(part: Part) -> Part:
    """A list of firms with a date and nothing else can only be a list of defaults."""
    if _contents(part) or "date" not in part.frame:
        return part
    frame = part.frame.rename(columns={"date": "defaulted"}).drop(columns="period")
    return replace(part, frame=frame)


def _joined(whole: Part, part: Part, notes: Notes) -> Part:
    if not all("id" in frame and frame["id"].notna().any() for frame in (whole.frame, part.frame)):
        raise InputError(
            f"{whole.name} and {part.name} have different columns, so they cannot be stacked, "
            "and they do not both name their firms, so they cannot be joined.",
            "Give both the same headers or a column of firm ids, or load only one of them.",
        )
    part = _as_default_list(part)
    left, right = whole.frame, part.frame
    if "secondary" in right:
        right = right.sort_values("secondary", kind="stable")
    by_period = "period" in left and "period" in right
    if "defaulted" in right and not by_period:
        right = right.sort_values("defaulted", kind="stable")  # A firm's first default counts.
    left_keys, right_keys = _keys(left, right, by_period)
    if "secondary" in left and "secondary" in right and right_keys.duplicated().any():
        # The group's income statement goes with the group's balance sheet.
        left_keys, right_keys = (
            keys + np.where(frame["secondary"] == 1, "\n2", "")
            for keys, frame in ((left_keys, left), (right_keys, right))
        )
    repeated = right_keys.duplicated() | right_keys.isna()
    if repeated.any() and "defaulted" not in right:
        notes.warn(
            f"{part.name} has {counted(int(repeated.sum()), 'row')} with a repeated or blank key, "
            f"from row {right['line'][repeated].iloc[0]} on. The first of each is joined."
        )
    right, right_keys = right[~repeated], right_keys[~repeated]
    found = pd.Index(right_keys).get_indexer(left_keys)
    key = "firm and period" if by_period else "firm"
    if (found < 0).all():
        raise InputError(
            f"No {key} of {part.name} occurs in {whole.name}: the ids look like "
            f"'{part.frame['id'].iloc[0]}' in one and '{left['id'].iloc[0]}' in the other.",
            "Use the same ids and periods in both, or load only one of them.",
        )
    notes.say(
        f"{part.name} is joined on {key}: it matches {(found >= 0).sum():,} of "
        f"{counted(len(left), 'statement')}."
    )
    frame = _filled(left, right.reset_index(drop=True).reindex(found).set_axis(left.index), notes)
    _complete_labels(frame, left, right, part.name, notes)
    spare = right[~right_keys.isin(left_keys)]
    if len(spare) and by_period and _figures(part):
        frame = pd.concat([frame, spare], ignore_index=True).astype({"source": "category"})
    elif len(spare):
        notes.warn(
            f"{part.name} has {counted(len(spare), 'row')} without a statement: "
            f"{listed(spare['id'].tolist(), 4)}."
        )
    return Part(whole.name, frame, part.headers | whole.headers)


def _filled(left: pd.DataFrame, right: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    frame = left.copy(deep=False)
    frame["set_aside"] = left["set_aside"].mask(
        left["set_aside"] == "", right["set_aside"].fillna("")
    )
    for name in right.columns.difference([*_PLACE, "id", "period", "date"], sort=False):
        frame[name] = left[name].fillna(right[name]) if name in left else right[name]
        if name in left and name.startswith((ITEM, VARIABLE)):
            differ = ~np.isclose(frame[name], right[name], 1e-3) & right[name].notna()
            if differ.any():
                notes.warn(
                    f"The joined tables disagree on {name.partition(':')[2].replace('_', ' ')} in "
                    f"{counted(int(differ.sum()), 'statement')}. The first table's figure is used."
                )
    return frame


def _complete_labels(
    frame: pd.DataFrame, left: pd.DataFrame, right: pd.DataFrame, name: str, notes: Notes
) -> None:
    """Where a list holds nothing but defaults, the firms that it leaves out are solvent."""
    labels = right["label"].dropna().unique() if "label" in right and "label" not in left else ()
    if {meaning(value) for value in labels} == {1}:
        frame["label"] = frame["label"].fillna("solvent")
        notes.say(f"{name} lists only defaults, so the other statements count as solvent.")
