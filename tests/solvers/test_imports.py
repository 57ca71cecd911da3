"""Imports run one way: chapters to report and solvers, solvers to loss and premium."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name

import pytest

from places import ROOT

LIBRARY = ROOT / "lib/reinsurance"
SOLVERS = {"stop_loss", "quota_share", "investment", "robust", "ruin", "renewal"}


def test_the_library_loads_no_plotting_parsing_or_printed_values():
    code = "import sys, reinsurance; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {
        "matplotlib",
        "IPython",
        "python_calamine",
        "babel",
        "xlsxwriter",
        "pandas",
        "polars",
        "reinsurance.report",
        "reinsurance.data",
    }


@pytest.mark.parametrize("name", [*sorted(SOLVERS), "checks"])
def test_no_solver_or_check_imports_a_solver(name):
    imported = set()
    for file in [*LIBRARY.glob(f"{name}.py"), *LIBRARY.glob(f"{name}/**/*.py")]:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported |= {*(node.module or "").split("."), *(alias.name for alias in node.names)}
    assert imported
    assert not imported & {*SOLVERS, "report", "claims"}


def imports_within(package):
    """The modules of a package that each one names in an import, wherever that stands."""
    files = {}
    for file in package.rglob("*.py"):
        parts = file.relative_to(package.parent).with_suffix("").parts
        files[".".join(parts).removesuffix(".__init__")] = file
    graph = {module: set() for module in files}
    for module, file in files.items():
        folder = ".".join(file.parent.relative_to(package.parent).parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), folder)
                for alias in node.names:
                    submodule = f"{source}.{alias.name}"
                    graph[module].add(submodule if submodule in files else source)
    return {module: imported & files.keys() for module, imported in graph.items()}


def circle_in(package):
    """The modules of one circle of imports, or an empty list."""
    try:
        TopologicalSorter(imports_within(package)).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    assert circle_in(LIBRARY) == []


@pytest.mark.parametrize(
    "way_back",
    [
        "from ..first import name",
        "from .. import first",
        "import package.first",
        "if TYPE_CHECKING:\n    from package.first import name",
        "def late():\n    from ..first import name",
    ],
)
def test_each_kind_of_circle_is_seen(tmp_path, way_back):
    package = tmp_path / "package"
    (package / "inner").mkdir(parents=True)
    (package / "first.py").write_text("from .inner import name", "utf-8")
    (package / "inner/__init__.py").write_text("from .second import name", "utf-8")
    (package / "inner/second.py").write_text("import numpy", "utf-8")
    assert circle_in(package) == []
    (package / "inner/second.py").write_text(way_back, "utf-8")
    assert set(circle_in(package)) == {"package.first", "package.inner", "package.inner.second"}


def test_our_solver_with_jumps_takes_nothing_from_the_papers_solver():
    ours = "reinsurance.robust.true_ruin"
    graph = imports_within(LIBRARY)
    imported = set().union(*(graph[module] for module in graph if module.startswith(ours)))
    in_robust = {module for module in imported if module.startswith("reinsurance.robust")}
    shared = {"reinsurance.robust.inputs", "reinsurance.robust.solved"}
    assert {module for module in in_robust if ours not in module} == shared


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("forms", "AnyTreaty Family Form Policy"),
        ("hjb", "Value solve"),
        ("true_ruin", "FORMS TrueRuinSolution minimize_true_ruin"),
    ],
)
def test_the_modules_of_that_solver_keep_their_released_paths(module, names):
    assert set(names.split()) <= set(dir(import_module(f"reinsurance.robust.{module}")))
