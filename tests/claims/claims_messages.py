"""Use the reader's messages as a person would."""

import re
import warnings

import pytest

from reinsurance import read_claims
from reinsurance.report.history import stop_if_doubtful


def stop(path, **options):
    """The message with which the practice chapter stops."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        with pytest.raises(ValueError, match=".") as caught:
            stop_if_doubtful(read_claims(path, **options))
    return str(caught.value)


def pasted(message):
    """The settings that the message's line makes when it is run, or None if it has no line."""
    line = re.search(r"read_options = .*", message)
    if not line:
        return None
    scope = {}
    exec(line[0], scope)
    return scope["read_options"]


def choices(message):
    """The settings of each answer that is listed with its count and sum."""
    offers = re.findall(r"^   (?:[\w ]+: )?(\w+=.*?) \([\d,]+ claims?, sum", message, re.MULTILINE)
    return [eval(f"dict({offer})") for offer in offers]


def first_answer(message):
    """The line to paste, or else the first choice, written where the message says."""
    form = re.search(r"set read_options to (dict\(.*)<your choices?>\)", message)
    return eval(f"{form[1]})") | choices(message)[0] if form else pasted(message)


def write_csv(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return path
