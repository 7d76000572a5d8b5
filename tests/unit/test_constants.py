"""A constant's name has one meaning in the whole of csrc/."""

import re
from collections import Counter
from pathlib import Path

SOURCES = Path(__file__).parents[2] / "csrc"
DEFINITION = re.compile(r"static const (?:double|int|u?int64_t|size_t) [^;]*;|enum \{[^}]*\};")


def test_no_constant_is_defined_twice():
    names = Counter()
    for path in SOURCES.rglob("*.[ch]"):
        code = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)
        for definition in DEFINITION.findall(code):
            names.update(re.findall(r"\b([A-Z][A-Z_0-9]+)(?:\[\w*\])* =", definition))
    assert names["NOISE_ULPS"] == 1
    assert [name for name, count in names.items() if count > 1] == []
