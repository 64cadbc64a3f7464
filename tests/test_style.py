"""Rules of style that ruff has no check for."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CONDITION_PREFIXES = ("is_", "has_", "can_", "may_")


def is_condition(node):
    if isinstance(node, ast.Call):
        return is_condition(node.func)
    name = getattr(node, "id", None) or getattr(node, "attr", "")
    is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    is_named_so = name in ("bool", "any", "all") or name.startswith(CONDITION_PREFIXES)
    return isinstance(node, ast.Compare) or is_negation or is_named_so


def is_words(node):
    """Return whether this is text of more than one character. One character is repeated to measure a width."""
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return isinstance(node, ast.JoinedStr) or (is_text and len(node.value) > 1)


def products_with_conditions(source):
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.Mult)
        and any(is_condition(side) or is_words(side) for side in (node.left, node.right))
    ]


@pytest.mark.parametrize("source", ['"s" * (n > 1)', "[a] * bool(b)", "note * x.is_new", 'f"{a}" * b', "a * (not b)"])
def test_the_scan_finds_a_product_with_a_condition(source):
    assert products_with_conditions(source) == [1]


@pytest.mark.parametrize("folder", ["gssw_desktop", "packaging"])
def test_nothing_is_multiplied_by_a_condition(folder):
    paths = list((ROOT / folder).rglob("*.py"))
    found = {path.name: lines for path in paths if (lines := products_with_conditions(path.read_bytes()))}
    assert paths
    assert found == {}
