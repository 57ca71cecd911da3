"""Hand an output to whoever is watching: a notebook, or the build of the book.

The build names a folder in an environment variable. An exhibit then leaves its files there and
shows a directive in its place, with the notebook's own output tucked into the metadata.
"""

import inspect
import json
import os
import re
from pathlib import Path
from typing import Any

from IPython import get_ipython
from IPython.display import display

FOLDER_VARIABLE = "REINSURANCE_EXHIBITS"
PORTABLE_KEY = "portable_outputs"


def building() -> bool:
    """Whether the book is being built."""
    return bool(os.environ.get(FOLDER_VARIABLE))


def save(path: str, content: str | bytes) -> None:
    """Leave a file for the build."""
    file = Path(os.environ[FOLDER_VARIABLE], path)
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("xb") as stream:  # two exhibits must not share a name
        stream.write(content.encode() if isinstance(content, str) else content)


def publish(name: str, outputs: list[dict[str, Any]], description: dict[str, Any]) -> None:
    """Show `outputs`, each with its data and metadata, or describe the exhibit to the build."""
    if not building():
        for output in outputs:
            display(output["data"], metadata=output["metadata"], raw=True)
        return
    save(f"exhibits/{name}.json", json.dumps(description))
    directive = f"```{{exhibit}} {name}\n```"
    display({"text/markdown": directive}, metadata={PORTABLE_KEY: outputs}, raw=True)


def cell_code() -> str:
    """The running cell, after the notebook's own plotting functions that it calls."""
    shell = get_ipython()
    if shell is None:
        return ""
    code = shell.history_manager.input_hist_raw[-1]
    called = set(re.findall(r"\bplot_\w+(?=\()", code))
    helpers = []
    for name in sorted(called):
        function = shell.user_ns.get(name)
        if inspect.isfunction(function) and f"def {name}(" not in code:
            helpers.append(inspect.getsource(function))
    return "\n\n".join([*helpers, code])


def markdown(text: str) -> dict[str, Any]:
    """An output that holds Markdown."""
    return {"data": {"text/markdown": text}, "metadata": {}}
