"""The Sphinx extension that turns what the chapters computed into pages and downloads.

While the chapters run, `reinsurance.report` leaves figures, tables and ledgers in one folder. The
chapters are read first, side by side, so that the other pages can summarise that folder.
"""

import os
import shutil
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from nbclient import NotebookClient
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.parallel import parallel_available

from kernels import SocketFileManager
from reinsurance.report.exhibits import FOLDER_VARIABLE

from . import (
    anchors,
    api,
    chinese,
    equations,
    exhibits,
    folding,
    metadata,
    notebook_links,
    printing,
    summaries,
    values,
    workbooks,
)
from .citation import whole_bibliography
from .common import folder

_STATIC = Path(__file__).with_name("static")


def _start_afresh(app: Sphinx) -> None:
    shutil.rmtree(folder(app.env), ignore_errors=True)
    os.environ[FOLDER_VARIABLE] = str(folder(app.env))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the kernels already fill the cores
    app.config.html_static_path.append(str(_STATIC))


def _everything_is_outdated(app: Sphinx, env: BuildEnvironment, *_: object) -> set[str]:
    return env.found_docs  # any number may have changed with the library


def _chapters_first(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    chapters = [name for name in docnames if name.startswith("chapters/")]
    docnames[:] = [name for name in docnames if name not in chapters]
    if parallel_available:
        # Sphinx's own -j would read the summaries alongside the chapters that they wait for.
        client = partial(NotebookClient, kernel_manager_class=SocketFileManager)
        with patch("nbclient.client.NotebookClient", client):  # MyST-NB has no setting for this
            app.builder._read_parallel(chapters, nproc=len(chapters))
    else:
        docnames[:0] = chapters


def _write_side_by_side(app: Sphinx, env: BuildEnvironment) -> None:
    app.parallel = 2  # only now that all is read


def _choose_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    # Thebe is unused, and its inline script is declared twice on every page.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body', '')}".lower()
    ]
    if 'class="slider"' in context.get("body", ""):
        app.add_js_file("slider.js", loading_method="defer")
    if 'class="moved"' in context.get("body", ""):
        app.add_js_file("moved.js", loading_method="defer")


def _ship_downloads(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    source, site = folder(app.env), Path(app.outdir)
    workbooks.write_workbooks(app.env)
    for name in ("figures", "tables", "workbooks"):
        shutil.rmtree(site / name, ignore_errors=True)
        shutil.copytree(source / name, site / name)
    for name in ("ledger.csv", "ledger.xlsx"):
        shutil.copy(source / name, site)
    (site / "book.bib").write_bytes(whole_bibliography(app.env).encode())
    notebook_links.write_notebooks(app)
    metadata.ship(app)
    chinese.mark_pages(site, app.env.found_docs)
    # The theme always loads this script, 1.5 MB, to redraw icons that its font already shows.
    (site / "_static/scripts/fontawesome.js").write_text("")


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the directives and hooks."""
    app.add_directive("exhibit", exhibits.Exhibit)
    app.add_directive("computed", summaries.Computed)
    values.add_roles(app)
    api.setup(app)
    metadata.setup(app)
    app.add_css_file("book.css")
    app.add_js_file("print.js", loading_method="defer")
    app.connect("builder-inited", _start_afresh)
    app.connect("env-get-outdated", _everything_is_outdated)
    app.connect("env-before-read-docs", _chapters_first, priority=900)
    app.connect("env-updated", _everything_is_outdated)
    app.connect("env-updated", _write_side_by_side)
    app.connect("doctree-read", notebook_links.add_links)
    app.connect("doctree-resolved", anchors.keep_old_anchors)
    app.connect("doctree-resolved", equations.allow_tags)
    app.connect("doctree-resolved", folding.fold_for_the_site)
    app.connect("doctree-resolved", printing.fit_to_paper)
    app.connect("html-page-context", _choose_scripts, priority=900)
    app.connect("build-finished", _ship_downloads)
    return {"parallel_read_safe": False, "parallel_write_safe": True}
