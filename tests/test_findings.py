"""What can be checked of the README's findings without the ratings. findings.py does the rest."""

import re

from findings import CLAIMS, WORDS, findings, pattern


def test_every_number_in_the_findings_is_in_a_claim_that_is_checked():
    rest = findings()
    for passage in (passage for claims in CLAIMS.values() for passage in claims):
        rest, times = re.subn(pattern(passage), "", rest)
        assert times == 1, f"The README does not say this once: {passage}"
    numbers = rf"\d+|\b(?:{'|'.join(WORDS)}|half|twice|thirds?|quarters?)\b"
    assert re.findall(numbers, rest, re.IGNORECASE) == []
