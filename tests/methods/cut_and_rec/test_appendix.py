"""The 27 rows of the paper's appendix."""

import re

import pytest

from singint._appendix import ROWS, print_appendix

SIMPLE1 = [
    "1 +- 1.4e-14   (1.4e-14)",
    "1 +- 0   (0)",
    "1 +- 0   (0)",
    "1 +- 1.4e-14   (1.4e-14)",
    "1 +- 6.8e-15   (6.8e-15)",
    "19.2 +- 2.6e-13   (1.4e-14)",
    "19.2 +- 0   (0)",
    "19.2 +- 0   (0)",
    "19.2 +- 2.6e-13   (1.4e-14)",
    "19.2 +- 1.3e-13   (6.8e-15)",
]


def test_every_row_is_printed_and_covers_the_truth(capsys):
    print_appendix(compare=True)
    lines = capsys.readouterr().out.splitlines()
    labels, numbers, papers, truths = (lines[i::4] for i in range(4))
    assert len(set(labels)) == len(truths) == 27
    assert labels[0] == "singint_ir, simple1, unit h.c.:"
    assert labels[21] == "singint_cut, singcomp3, [-1, 1]^2, cut = 50000:"
    assert papers[21] == "    paper: 16.5502603 +- 0.17"
    assert numbers[:10] == SIMPLE1
    for line, truth in zip(numbers, truths, strict=True):
        value, error, share = map(
            float, re.fullmatch(r"(\S+) \+- (\S+)   \((\S+)\)", line).groups()
        )
        assert abs(value - float(truth.removeprefix("    true:"))) <= error
        assert share <= 0.011


@pytest.mark.parametrize("row", ROWS[15:], ids=lambda row: row.label)
def test_a_singular_row_holds_for_other_seeds(row):
    for seed in (1, 2):
        result = row.compute(seed)
        assert result.success
        assert abs(result.integral - row.integral.exact) <= result.error
