"""Lists what a compiled program takes for granted of a Fortran module."""

import functools
import re

from tests.support.programs import compile_and_run, config_flags

TYPE = re.compile(r"(?ms)^type(, [^\n]*)? :: (\w+)\n(.*?)\nend type")
PROCEDURE = re.compile(r"(?ms)^([^\n]*?(function|subroutine) (\w+)\([^\n]*)\n(.*?)^end \2")


def statements(source):
    """The file with one statement on each line, and no comments."""
    text = re.sub(r"&\s*", "", re.sub(r" *!.*", "", source.read_text()))
    return "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())


def module_name(source):
    return statements(source).split()[1]


def entities(declarations):
    """The name of each thing that these lines declare, with a declaration of it alone."""
    for kind, things in re.findall(r"(?m)^(.*) :: (.*)", declarations):
        for thing in re.findall(r"(?:[^,(]|\([^)]*\))+", things):
            yield re.search(r"\w+", thing)[0], f"{kind} :: {thing.strip()}"


def constants(source):
    public = re.findall(r"(?m)^.*parameter, public :: .*", statements(source))
    return [line.split(" :: ")[1] for _, line in entities("\n".join(public))]


def abstract_types(source):
    """Whole, since a program's own components and procedures come right after theirs."""
    return [
        "; ".join([f"type{attributes} :: {name}", *body.splitlines()])
        for attributes, name, body in TYPE.findall(statements(source))
        if "abstract" in attributes
    ]


def procedures(source):
    """Those that a program calls or supplies. Even an optional argument changes the call."""
    text = statements(source)
    naming = re.findall(r"(?m)^(?:public ::|module procedure|procedure :: \w+ =>) .*", text)
    naming += re.findall(r"(?ms)^abstract interface.*?^end interface", text)
    reachable = set(re.findall(r"\w+", " ".join(naming)))
    for head, _, name, body in PROCEDURE.findall(text):
        if name in reachable:
            arguments = re.findall(r"\w+", head.split(name)[1])
            declared = [line for entity, line in entities(body) if entity in arguments]
            yield re.sub(r"recursive |pure |, target", "", "; ".join([head, *declared]))


@functools.cache
def libraries():
    return [flag for flag in config_flags() if not flag.startswith("-I")]


def concrete_types(source, attribute, folder):
    """The sizes and offsets of the types with this attribute, and each component's declaration."""
    variables, prints = [], []
    for attributes, name, body in TYPE.findall(statements(source)):
        if attribute not in attributes or "abstract" in attributes:
            continue
        it = f"a_{name}"
        variables.append(f"type({name}) :: {it}")
        prints.append(f'print "(*(g0))", "sizeof({name}) = ", storage_size({it})/8')
        for place, (field, declaration) in enumerate(entities(body), 1):
            # `loc` would give what an allocatable points to.
            where = f'"offsetof({name}, {field}) = ", loc({it}%{field}) - loc({it})'
            if "allocatable" in declaration:
                where = f'"component {place} of {name}"'
            prints.append(f'print "(*(g0))", {where}, "; {declaration}"')
    opened = re.sub(r"(?m)^ *private$|, private(?= ::)", "", source.read_text())
    program = folder / "layout.f90"
    program.write_text(
        "\n".join([opened, f"use {module_name(source)}", *variables, *prints, "end"])
    )
    compiler = ["gfortran", "-ffree-line-length-none"]
    return compile_and_run(program, libraries(), folder, compiler).splitlines()


def layout(source, folder):
    return [
        *constants(source),
        *concrete_types(source, "public", folder),
        *abstract_types(source),
        *procedures(source),
    ]
