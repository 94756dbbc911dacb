"""Every public name and parameter is documented, and stands in the reference."""

import re
from functools import cache
from pathlib import Path

import griffe
import pytest
import yaml

import albp_rllib
import albp_rllib.envs

ROOT = Path(__file__).parents[2]
PUBLIC = [*albp_rllib.__all__, *(f"envs.{name}" for name in albp_rllib.envs.__all__)]


@cache
def hidden():
    (_, plugin) = yaml.safe_load((ROOT / "mkdocs.yml").read_text())["plugins"]
    filters = plugin["mkdocstrings"]["handlers"]["python"]["options"]["filters"]
    return re.compile("|".join(pattern.removeprefix("!") for pattern in filters))


@pytest.fixture(scope="module")
def package():
    """The source is read as MkDocs reads it."""
    return griffe.load("albp_rllib", search_paths=[ROOT], docstring_parser="google")


def sections(item, kind):
    return [section.value for section in item.docstring.parsed if section.kind.value == kind]


def gaps(item):
    if not item.docstring:
        yield f"{item.path} has no docstring"
        return
    if item.is_function or (item.is_class and "__init__" in item.members):
        function = item if item.is_function else item.members["__init__"]
        # The parameters of a dataclass are its fields, which are held as members.
        taken = {parameter.name for parameter in function.parameters if function.lineno} - {
            "self",
            "cls",
        }
        told = {described.name for part in sections(item, "parameters") for described in part}
        yield from (f"{item.path} does not document {name}" for name in sorted(taken - told))
        yield from (f"{item.path} does not take {name}" for name in sorted(told - taken))
        if any(parameter.kind.value == "variadic keyword" for parameter in function.parameters):
            yield f"{item.path} hides its options"
    if item.is_class:
        is_env = item.name.endswith("Env")
        for name, member in item.all_members.items():
            is_inherited_field = is_env and member.is_attribute and "property" not in member.labels
            if not (hidden().search(name) or is_inherited_field):
                yield from gaps(member)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_with_its_parameters_and_fields(package, name):
    assert list(gaps(package[name])) == []


def test_a_gap_in_the_documentation_is_found():
    code = 'class A:\n "It is."\n x: int\n def f(self, a, b, **c):\n  """It does.\n\n  Args:\n'
    code += '      a: It is.\n      d: It is.\n  """\n'
    with griffe.temporary_visited_module(code, docstring_parser="google") as module:
        assert [gap.removeprefix("module.") for gap in gaps(module["A"])] == [
            "A.x has no docstring",
            "A.f does not document b",
            "A.f does not document c",
            "A.f does not take d",
            "A.f hides its options",
        ]


def test_the_reference_lists_each_public_name_once():
    text = "".join(page.read_text() for page in (ROOT / "docs/reference").glob("*.md"))
    assert sorted(re.findall(r"^::: albp_rllib\.(\S+)", text, re.M)) == sorted(PUBLIC)


def test_type_checkers_see_the_names_that_are_loaded(package):
    for name in albp_rllib.__all__:
        loaded = getattr(albp_rllib, name)
        home = getattr(loaded, "__wrapped__", loaded).__module__
        assert package[name].canonical_path == f"{home}.{name}"
