"""Imports run one way, and nothing after lowering knows a notation."""

import ast
import re

import pytest
from conftest import ROOT

from soundlaw.notations import NAMES

SOURCE = ROOT / "src" / "soundlaw"
PACKAGES = ("ir", "interpreter", "runtime", "compiler", "notations", "lexicon", "cli")
MAY_IMPORT = {
    "ir": set(),
    "interpreter": {"ir"},
    "runtime": set(),
    "compiler": {"ir", "interpreter", "runtime", "notations", "pynini", "lark"},
    "notations": {"ir", "interpreter", "lark"},
    "lexicon": {"runtime", "cli"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                yield name.removeprefix("soundlaw.").partition(".")[0]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    found = {name for path in (SOURCE / package).rglob("*.py") for name in imported(path)}
    assert found & {*PACKAGES, "pynini", "lark"} <= MAY_IMPORT[package] | {package}


@pytest.mark.parametrize("package", ["ir", "interpreter", "compiler", "runtime"])
def test_no_engine_names_a_notation(package):
    for path in (SOURCE / package).rglob("*.[pc]*"):
        if path.suffix in (".py", ".c"):
            assert not re.search(rf"(?i)\b({'|'.join(NAMES)})\b", path.read_text(encoding="utf-8")), path
