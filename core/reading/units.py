"""Units in headers: `th EUR`, `(in $ millions)`, `万元`."""

import re
import unicodedata

from core.reading.numbers import CURRENCIES

_SCALES = {
    1.0: "元 人民币 euro euros dollar dollars yuan $ € £ ¥ us$ " + CURRENCIES.replace("|", " "),
    1e3: "th k t tsd tausend thousand thousands ths 000 000s teur tusd tchf keur kusd kgbp 千元",
    1e4: "万元",
    1e6: "m mm mn mio mil mill million millions millionen meur musd 百万元",
    1e8: "亿元",
    1e9: "bn billion billions mrd",
}
_SCALE = {word: scale for scale, words in _SCALES.items() for word in words.split()}
_PERCENT = {"%", "pct", "percent", "prozent"}
_FILLERS = {"in", "of", "单位", "人", "没有单位", "fte"}
_ROW_WORDS = {
    *("unit", "units", "einheit", "text", "date", "year", "years", "number", "count", "ratio", "x"),
    *(
        "flag",
        "id",
        "days",
        "anzahl",
        "jahr",
        "datum",
        "yyyy",
        "n",
        "a",
        "none",
        "0",
        "1",
        "amount",
    ),
}
_WORD = re.compile(r"us\$|[$€£¥%]|[^\W_]+")


def _words(text: str) -> list[re.Match[str]]:
    return list(_WORD.finditer(text))


def split_unit(header: str) -> tuple[str, float | None, bool]:
    """A header in lower case without its unit; the unit's size; whether it is percent."""
    text = unicodedata.normalize("NFKC", header).casefold()
    words = _words(text)
    scale, percent, end = None, False, len(text)
    while words and (words[-1][0] in _SCALE or words[-1][0] in _PERCENT | _FILLERS):
        word = words.pop()
        if word[0] in _SCALE:
            scale = max(scale or 1.0, _SCALE[word[0]])
        percent |= word[0] in _PERCENT
        end = word.start()
    # A bare t is more often the current year, as in "Sales t", than a thousand.
    if _WORD.findall(text[end:]) == ["t"]:
        return text, None, False
    return text[:end], scale, percent


def is_unit(text: str) -> bool:
    """Whether a cell names a unit and nothing else."""
    stem = split_unit(text)[0]
    return all(word[0] in _ROW_WORDS for word in _words(stem))
