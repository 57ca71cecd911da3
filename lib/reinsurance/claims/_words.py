"""Tell what a header or a label says. The kinds of word are listed in words.toml."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files

# How well a header fits the date of the loss.
NEVER = 0
PERHAPS = 1
PLAINLY = 2
SURELY = 3


def _pattern(whole: str = "", parts: str = "") -> re.Pattern[str]:
    """Match any of the whole words, or any of the parts of a word."""
    alternatives = parts.split()
    if whole:
        alternatives.insert(0, rf"\b(?:{'|'.join(whole.split())})\b")
    return re.compile("|".join(alternatives))


def _currency_spellings(codes: str, signs: dict[str, str]) -> dict[str, str]:
    spellings = {code.lower(): code for code in codes.split()}
    for code, its_signs in signs.items():
        spellings |= dict.fromkeys(its_signs.split(), code)
    return spellings


_LISTS = tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8"))
KINDS = {kind: _pattern(**lists) for kind, lists in _LISTS["kinds"].items()}
_CURRENCIES = _currency_spellings(**_LISTS["currencies"])


@lru_cache(maxsize=4096, typed=True)
def fold(cell: object) -> str:
    """Reduce a label to lower-case words without accents or punctuation."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell))
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[#€$£¥]", text))


def same_name(cell: object, name: str) -> bool:
    """Compare two headers, whatever their case and spacing."""
    return _header_words(cell) == _header_words(name)


def _header_words(header: object) -> list[str]:
    return unicodedata.normalize("NFKC", str(header)).casefold().split()


def currency(text: str) -> str | None:
    """Return one spelling for all the signs and codes of a currency, or None for other text."""
    return _CURRENCIES.get(text.strip().lower().removesuffix("."))


def names_currency(label: object) -> bool:
    """Tell whether a header states a currency."""
    return any(map(currency, fold(label).split()))


def says(label: object, *kinds: str) -> bool:
    """Tell whether a label has a word of any of these kinds."""
    return any(KINDS[kind].search(fold(label)) for kind in kinds)


def is_just(label: object, *kinds: str) -> bool:
    """Tell whether a label is one word of any of these kinds."""
    return any(KINDS[kind].fullmatch(fold(label)) for kind in kinds)


def only_has(label: object, *kinds: str) -> bool:
    """Tell whether a label is made up of these kinds of word, units and currencies alone."""
    rest = other_words(label, *kinds, "unit")
    return all(currency(word) or word in ("000", "1000") for word in rest)


def names(label: str, kind: str, *beside: str) -> bool:
    """Tell "Claim count" from "Witness count", and "Annual rate" from "Exchange rate"."""
    return says(label, kind) and only_has(label, kind, *beside, "claim", "beside", "numbering")


def names_amount(label: str, kind: str = "amount") -> bool:
    """Tell whether a header speaks of an amount, and not of its number, date or kind."""
    return says(label, kind) and not says(label, "not_amount", "date", "currency")


def is_plain_amount(label: str) -> bool:
    """Tell whether a header speaks of an amount, and of nothing else."""
    return names_amount(label) and only_has(label, "amount", "claim")


def other_words(label: object, *kinds: str) -> list[str]:
    """Return the words of a label that are of none of these kinds."""
    text = fold(label)
    for kind in kinds:
        text = KINDS[kind].sub(" ", text)
    return text.split()


def dates_loss(label: str) -> int:
    """Rank a header as that of the date or year of the loss, from NEVER to SURELY."""
    if says(label, "not_of_loss") or names_amount(label):
        return NEVER
    plain = only_has(label, "date", "period", "of_loss", "plain_date", "claim")
    if not plain or not says(label, "date", "period"):
        return PERHAPS
    return SURELY if says(label, "of_loss") else PLAINLY
