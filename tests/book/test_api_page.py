"""The page of the library has all that the chapters import, and nothing private."""

import ast
import inspect
import io
import pkgutil
import re

import pytest
import yaml
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

from book_site.api import public_signature
from places import CHAPTERS, ROOT
from running import code_cells

A_MODULE = '''
from dataclasses import dataclass

@dataclass
class Result:
    """A result.

    Attributes
    ----------
    _cache
        A secret that takes
        two secret lines.
    mean
        The mean.
    """

    mean: float
    _cache: dict
    count: int = 1

    def scaled(self, factor, _again=False):
        """The same in another unit."""
'''


def build(folder, text):
    """Read one page with the book's settings for autodoc."""
    book = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["sphinx"]["config"]
    prefixes = ("autodoc", "napoleon", "myst", "default_role")
    settings = {name: value for name, value in book.items() if name.startswith(prefixes)}
    extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "book_site.api"]
    (folder / "index.md").write_text(text, "utf-8")
    warnings = io.StringIO()
    with docutils_namespace():
        app = Sphinx(
            srcdir=folder,
            confdir=None,
            outdir=folder / "out",
            doctreedir=folder / "doctrees",
            buildername="dummy",
            confoverrides={**settings, "extensions": extensions, "nitpicky": True},
            status=None,
            warning=warnings,
        )
        app.build()
    assert warnings.getvalue() == ""
    return app.env


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return build(tmp_path_factory.mktemp("api"), (ROOT / "pages/api.md").read_text("utf-8"))


def signatures(page):
    return [node.astext() for node in page.get_doctree("index").findall(addnodes.desc_signature)]


def imported_by_the_chapters():
    """The full name of each import, and of each name that a cell takes from an imported module."""
    for source in CHAPTERS.glob("*.md"):
        tree = ast.parse("\n".join(cell.source for cell in code_cells(source.stem)))
        imports = {}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("reinsurance"):
                for alias in node.names:
                    imports[alias.asname or alias.name] = f"{node.module}.{alias.name}"
        yield from imports.values()
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                owner = imports.get(node.value.id)
                if owner and inspect.ismodule(pkgutil.resolve_name(owner)):
                    yield f"{owner}.{node.attr}"


@pytest.mark.slow
def test_every_name_that_a_chapter_imports_is_on_the_page(page):
    # By identity, as one function may be imported by several paths.
    entries = page.get_domain("py").objects
    wanted = {name: pkgutil.resolve_name(name) for name in imported_by_the_chapters()}
    assert "reinsurance.report.advice.recommend" in wanted
    kinds = ("module", "class", "exception", "function", "data")
    shown = [pkgutil.resolve_name(name) for name in entries if entries[name].objtype in kinds]
    missing = [name for name, thing in wanted.items() if not any(thing is each for each in shown)]
    assert missing == []


@pytest.mark.slow
def test_the_page_shows_nothing_private(page):
    fields = page.get_doctree("index").findall(addnodes.literal_strong)
    texts = [*signatures(page), *(field.astext() for field in fields)]
    assert any("Comparison(" in text for text in texts)
    assert [text for text in texts if re.search(r"\b_[a-z]", text)] == []
    assert "Alias for field" not in page.get_doctree("index").astext()


@pytest.mark.slow
def test_a_private_field_of_any_class_is_left_out(tmp_path, monkeypatch):
    (tmp_path / "a_module.py").write_text(A_MODULE, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    page = build(tmp_path, "# A\n\n```{eval-rst}\n.. automodule:: a_module\n   :members:\n```\n")
    assert signatures(page) == ["class a_module.Result(mean, *, count=1)", "scaled(factor)"]
    (fields,) = page.get_doctree("index").findall(nodes.field_body)
    assert re.fullmatch(r"mean \W+ The mean\.", fields.astext())


def test_a_signature_with_nothing_private_stays_as_it_is():
    signature = inspect.signature(lambda a, b=1, *more, c=2, **others: None)
    assert public_signature(signature) == signature
