"""A report opens with what the model does, in words and in a picture."""

import re

import pytest

from edgeproof.report.portraits import portrait


@pytest.mark.parametrize(
    ("name", "words", "pictures"),
    [
        ("two-end", "raise its weight by Δ; then add a new vertex x", 1),
        ("random-apollonian", "choose a triangle", 1),
        ("copying", "each edge at i with probability p", 1),
        ("vertex-removal", "remove i with its edges", 2),
    ],
)
def test_a_portrait(name, words, pictures):
    shown = portrait(name, 1)
    assert words in re.sub("<.*?>", "", shown.words)
    assert [picture.count("<svg") for picture in shown.pictures] == [1] * pictures
