"""What is public is a lasting promise, and data/public_surface.txt lists it.

After a deliberate addition, this updates the list, unless a compiled program would break:

    python -m tests.api.test_public_surface
"""

import enum
import hashlib
import importlib
import inspect
import pkgutil
import re
import sys
import tempfile
from pathlib import Path

import pytest

import singint
from tests.support import fortran_layout
from tests.support.programs import ROOT, compile_and_run, config_flags, run

PINNED = Path(__file__).parents[1] / "data" / "public_surface.txt"
INSTALLED = Path(singint._core.__file__).parent
MODULE = ROOT / "fortran" / "singint.f90"
SIZE = re.compile(r"(.*)sizeof\((\w+)\) = (\d+)")
FIELD = re.compile(r"(.*)offsetof\((\w+), (\w+)\) = (\d+)(.*)")


def signature(function):
    """Without annotations, whose spelling varies between releases of Python and NumPy."""
    full = inspect.signature(function)
    bare = [parameter.replace(annotation=full.empty) for parameter in full.parameters.values()]
    return full.replace(parameters=bare, return_annotation=full.empty)


def describe(name, value):
    if isinstance(value, enum.EnumType):
        yield from (f"{name}.{member.name} = {member.value}" for member in value)
    elif inspect.isclass(value):
        members = dict.fromkeys([*inspect.get_annotations(value), *sorted(vars(value))])
        yield f"{name}: {' '.join(m for m in members if not m.startswith('_'))}".rstrip()
    else:
        yield f"{name}{signature(value) if callable(value) else ''}"


def python_surface():
    inner = {module.name for module in pkgutil.iter_modules(singint.__path__)}
    for name in ["singint", *(f"singint.{n}" for n in sorted(inner) if not n.startswith("_"))]:
        module = importlib.import_module(name)
        for member in sorted(module.__all__):
            yield from describe(f"{name}.{member}", getattr(module, member))


def exported_symbols():
    table = run("nm", "--dynamic", "--defined-only", INSTALLED / "lib" / "libsingint.so")
    names = [line.split()[-1] for line in table.splitlines()]
    # gfortran adds helpers of its own for each derived type.
    return sorted(f"symbol {name}" for name in names if "_MOD___" not in name)


def c_layout(folder):
    """Every constant and every field of the headers, as the compiler sees it."""
    headers = sorted(INSTALLED.glob("include/*.h"))
    text = "".join(header.read_text() for header in headers)
    text = re.sub(r"(?s)/\*.*?\*/", "", text)
    numbers = re.findall(r"\b([A-Z_]+)(?: =)? \d+\b", text)
    for struct, body in re.findall(r"(?s)typedef struct (\w+) \{(.*?)\}", text):
        fields = re.findall(r"(\w+)(?:\[\w+\])?[;,]", body)
        numbers += [f"sizeof({struct})", *(f"offsetof({struct}, {field})" for field in fields)]
    prints = "".join(f'printf("{number} = %ld\\n", (long){number});\n' for number in numbers)
    source = folder / "layout.c"
    includes = "".join(f"#include <{header.name}>\n" for header in headers)
    source.write_text(f"{includes}#include <stdio.h>\nint main(void) {{\n{prints}}}\n")
    return compile_and_run(source, config_flags(), folder).splitlines()


def fortran_layouts(folder):
    for source in sorted(ROOT.glob("fortran/released/*.f90")):
        yield f"{source.name} has the SHA-256 {hashlib.sha256(source.read_bytes()).hexdigest()}"
        # The checksum says all of the one layout that was never listed.
        if source.stem != "singint_layout_2":
            yield from (f"{source.stem}: {line}" for line in fortran_layout.layout(source, folder))
    name = fortran_layout.module_name(MODULE)
    yield from (f"{name}: {line}" for line in fortran_layout.layout(MODULE, folder))


def surface(folder):
    return [*python_surface(), *exported_symbols(), *c_layout(folder), *fortran_layouts(folder)]


def broken_promises(pinned, today):
    """Why a program that was compiled with the pinned surface would not run with today's."""
    # Where a type's free room starts: past the end in C, and at `spare` in Fortran.
    room = {}
    for line in pinned:
        size, field = SIZE.match(line), FIELD.match(line)
        if size:
            room[size[1], size[2]] = int(size[3])
        elif field and field[3] == "spare":
            room[field[1], field[2]] = int(field[4])
        may_change = line.startswith(("singint.", "sizeof(")) or (field and field[3] == "spare")
        if line not in today and not may_change:
            yield f"changed or gone: {line}"
    for line in today:
        field = FIELD.match(line)
        if line in pinned or not field or (field[1], field[2]) not in room:
            continue
        if int(field[4]) < room[field[1], field[2]]:
            yield f"in a compiled program's fields or padding: {line}"
        elif field[1] and not line.endswith((" = 0", " = .false.")):
            yield f"a compiled program has zero there: {line}"
    for line in today:
        owner = re.match(r"(.*)component \d+ of (\w+)", line)
        if owner and owner.groups() in room and line not in pinned:
            yield f"a compiled program would neither copy nor free it: {line}"


def test_the_surface_is_as_pinned(tmp_path):
    pinned, today = PINNED.read_text().splitlines(), surface(tmp_path)
    assert list(broken_promises(pinned, today)) == [], "See 'The public surface' in CONTRIBUTING.md"
    assert today == pinned, __doc__


def test_fortran_reaches_every_field_of_the_c_structs(tmp_path):
    mirrors = fortran_layout.concrete_types(MODULE, "bind(C)", tmp_path)
    structs = [line for line in c_layout(tmp_path) if "(singint_" in line]
    assert [line.split(";")[0].replace("(c_", "(singint_") for line in mirrors] == structs
    text = fortran_layout.statements(MODULE)
    variables = {"singint_options": "(settings|hooks)", "singint_result": "answer"}
    for field in filter(None, map(FIELD.match, structs)):
        if field[2] in variables:
            assert re.search(rf"{variables[field[2]]}%{field[3]}\b", text), field[0]


def test_a_fortran_type_adds_at_most_one_procedure():
    """gfortran would order several by chance."""
    for _, name, body in fortran_layout.TYPE.findall(fortran_layout.statements(MODULE)):
        assert len(list(fortran_layout.entities(body.partition("contains")[2]))) <= 1, name


SAMPLE = """module sample
    integer, parameter, public :: done = 0
    type, public :: options
        real(8) :: rtol = 0
        logical :: flag = .false.
        integer(8), private :: spare(8) = 0
    end type options
    type, abstract, public :: integrand
        integer :: ncomp = 0
    end type integrand
    public :: solve
contains
    subroutine solve(x)
        real :: x
    end subroutine solve
end module sample
"""
SPARE = "integer(8), private :: spare"


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (f"{SPARE}(8)", f"real(8) :: more = 0\n{SPARE}(7)", None),
        (f"{SPARE}(8)", f"real(8) :: more = 0\n{SPARE}(8)", "gone: .*sizeof"),
        (f"{SPARE}(8)", f"real(8) :: more = 1\n{SPARE}(7)", "zero"),
        (f"{SPARE}(8)", f"logical :: more = .false.\n{SPARE}(8)", "padding"),
        (f"{SPARE}(8)", f"real(8), allocatable :: more\n{SPARE}(7)", "free"),
        ("rtol = 0", "rtol = 1", "gone: .*rtol"),
        ("done = 0", "done = 1", "gone: .*done"),
        ("ncomp = 0", "ncomp = 0, more = 0", "gone: .*integrand"),
        ("(x)\n", "(x, more)\nreal, optional :: more\n", "gone: .*solve"),
    ],
)
def test_only_a_safe_change_to_fortran_passes(old, new, fault, tmp_path):
    def listed(text):
        source = tmp_path / "sample.f90"
        source.write_text(text)
        return [f"sample: {line}" for line in fortran_layout.layout(source, tmp_path)]

    faults = "\n".join(broken_promises(listed(SAMPLE), listed(SAMPLE.replace(old, new))))
    assert re.search(fault or r"\A\Z", faults)


@pytest.mark.parametrize(("offset", "size", "is_safe"), [(16, 24, True), (12, 16, False)])
def test_a_c_field_must_lie_past_the_padding(offset, size, is_safe):
    fields = ["offsetof(s, size) = 0", "offsetof(s, flag) = 8"]
    grown = [f"sizeof(s) = {size}", *fields, f"offsetof(s, more) = {offset}"]
    assert any(broken_promises(["sizeof(s) = 16", *fields], grown)) != is_safe


def update():
    pinned = PINNED.read_text().splitlines()
    if not pinned:
        sys.exit(f"{PINNED} is empty. Restore it from git, and do not redirect this command.")
    with tempfile.TemporaryDirectory() as scratch:
        today = surface(Path(scratch))
    if faults := list(broken_promises(pinned, today)):
        sys.exit("\n".join(faults))
    PINNED.write_text("".join(f"{line}\n" for line in today))


if __name__ == "__main__":
    update()
