"""Units in headers: `th EUR`, `(in $ millions)`, `万元`."""

import re
import unicodedata
from collections.abc import Iterable

from core.reading.numbers import CURRENCIES

_SCALES = {
    1.0: "元 人民币 euro euros dollar dollars yuan rs $ € £ ¥ ₹ us$ "
    + CURRENCIES.replace("|", " "),
    1e3: "th k t tsd tausend thousand thousands ths 000 000s teur tusd tchf keur kusd kgbp 千元",
    1e4: "万元",
    1e5: "lakh lakhs",
    1e6: "m mm mn mio mil mill million millions millionen meur musd 百万元",
    1e7: "crore crores cr 千万元",
    1e8: "亿元",
    1e9: "bn billion billions mrd",
}
_SCALE = {word: scale for scale, words in _SCALES.items() for word in words.split()}
for _code in CURRENCIES.split("|"):
    _SCALE |= {_code + short: _SCALE[short] for short in ("k", "m", "mn", "bn", "000")}
_PERCENT = {"%", "pct", "percent", "prozent"}
_SIZES = {1: " thousand ", 2: " million ", 3: " billion "}
_FILLERS = {"in", "of", "单位", "人", "没有单位", "fte"}
_LEADING = {"eur", "usd", "gbp", "chf", "cny", "teur", "keur", "$", "€", "£"}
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
_WORD = re.compile(r"us\$|[$€£¥₹%]|[^\W_]+")
_ATTACHED = re.compile(r"(?<![千百万亿])(?=(?:千万|百万|[千万亿])?元\W*$)")
_FIGURES = re.compile(r"(?<![\d.,])1?[,.' ]?000(?:[,.' ]000)+(?!\d)|(?:\bx ?|\b)1[,.' ]?000\b")
_BRACKETED = re.compile(r"(?i)\(([^()]*)\)|\[([^]]*)\]")
_STATED = re.compile(r"(?i)(?:\bin |单位)([^,;()]*)")


def _words(text: str) -> list[re.Match[str]]:
    return list(_WORD.finditer(text))


def split_unit(header: str) -> tuple[str, float | None, bool]:
    """A header in lower case without its unit; the unit's size; whether it is percent."""
    text = unicodedata.normalize("NFKC", header).casefold()
    text = _ATTACHED.sub(" ", text) if "元" in text else text
    text = _FIGURES.sub(lambda size: _SIZES.get(size[0].count("000"), size[0]), text)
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
    if len(words) > 1 and scale is None and words[0][0] in _LEADING:
        return text[words[1].start() : end], _SCALE[words[0][0]], percent
    return text[:end], scale, percent


def _phrases(text: str) -> list[str]:
    return [text, *map("".join, _BRACKETED.findall(text)), *_STATED.findall(text)]


def names_currency(text: str) -> bool:
    return bool(re.search(f"(?i)[$€£¥₹元]|dollar|{CURRENCIES}", text))


def caption_unit(texts: Iterable[str]) -> float | None:
    """The unit that some titles name, as in "Balance sheet (EUR m)" or "All figures in TEUR"."""
    phrases = [p for text in texts for p in _phrases(text)]
    # A letter alone, as in "Plant (K)", is no unit.
    units = [split_unit(phrase) for phrase in phrases if not re.fullmatch("[A-Za-z]", phrase)]
    return max((scale for stem, scale, _ in units if scale and not _words(stem)), default=None)


def is_unit(text: str) -> bool:
    """Whether a cell names a unit and nothing else."""
    stem = split_unit(text)[0]
    return all(word[0] in _ROW_WORDS for word in _words(stem))
