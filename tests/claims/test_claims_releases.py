"""Today's reader against both releases, on generated files whose true claims are known."""

import csv
from collections import Counter

import pytest

import claims_generator as generator
from claims_messages import pasted
from reinsurance import read_claims

with generator.OUTCOMES.open() as file:
    RECORDED = list(csv.DictReader(file))


def test_the_files_cover_what_the_releases_did():
    assert [int(row["seed"]) for row in RECORDED] == list(generator.SEEDS)
    for release in generator.RELEASES:
        verdicts = Counter(row[release] for row in RECORDED)
        assert min(verdicts["right"], verdicts["wrong"], verdicts["refused"]) > 100


@pytest.mark.parametrize("part", range(5))
@pytest.mark.slow
def test_what_a_release_read_rightly_reads_the_same_and_nothing_is_misread_in_silence(
    part, tmp_path
):
    for row in RECORDED[part::5]:
        case, path, checksum = generator.write(int(row["seed"]), tmp_path)
        assert checksum == row["checksum"], "the files have changed: run tests/claims_generator.py"
        before = [row[release] for release in generator.RELEASES]
        verdict, message = generator.judge(read_claims, case, path, case.options)
        about = f"{row}, {case.kind}: {message}"
        if "right" in before or "right?" in before:
            assert verdict == "right", about
        if "right" in before and case.ordinary:
            assert not message, about
        if "undated" in before:
            assert verdict != "refused", about
        # Years under a header that says nothing may go unread: the model then asks for them.
        assert message or verdict in ("right", "undated"), about
        line = pasted(message)
        if line is not None:
            after, left = generator.judge(read_claims, case, path, line)
            assert not left, about
            # The line for a spoiled file leaves out its one bad amount.
            assert after == "right" or (case.kind == "spoiled" and "skip" in line), about
