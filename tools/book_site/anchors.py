"""Keep the anchor of whatever has been renamed, merged, or moved to another page."""

from html import escape

from docutils import nodes
from sphinx.application import Sphinx

# A page that was split, and the page that took over some of its sections and exhibits.
CONTINUED = {"chapters/practice": "chapters/practice-checks", "chapters/beyond": "chapters/game"}

# For each page, an old anchor and the one that it now leads to, there or where it is continued.
MOVED = {
    "chapters/beyond": {
        "does-doubt-raise-the-price": "does-ambiguity-aversion-raise-the-price",
        "exercise-3-what-the-leader-wastes": "exercise-1-what-the-leader-wastes",
        "exercise-4-the-year-s-end-is-not-the-year": "exercise-3-ruin-before-the-year-ends",
    },
    "chapters/meng-wei-zhou": {
        "doubt": "ambiguity-about-the-claim-rate",
        "exercise-3-doubt-as-a-belief": "exercise-3-ambiguity-as-a-belief",
    },
    "chapters/practice": {
        "one-footing": "profit-capital-and-price",
        "the-same-for-a-book-of-claims": "the-same-for-a-portfolio-of-claims",
        "books-whose-truth-is-known": "portfolios-whose-true-distribution-is-known",
        "checks-on-the-machinery": "checks-on-the-computations",
        "the-four-answers-on-one-footing": "the-four-answers-side-by-side",
    },
    "chapters/practice-checks": {
        "the-same-for-a-book-of-claims": "the-same-for-a-portfolio-of-claims",
        "books-whose-truth-is-known": "portfolios-whose-true-distribution-is-known",
        "checks-on-the-machinery": "checks-on-the-computations",
        "the-four-answers-on-one-footing": "the-four-answers-side-by-side",
    },
    "chapters/surplus": {
        "why-it-can-be-marched-up-from-zero": "solving-upward-from-zero",
        "the-rate-far-out": "the-decay-rate-at-a-large-surplus",
        "what-doubt-changes": "what-ambiguity-aversion-changes",
    },
    "chapters/yang-liang-zhang-2016": {
        "the-examples-do-not-use-the-paper-s-own-cvar": (
            "we-could-not-reproduce-the-examples-from-the-paper-s-cvar"
        ),
        "figures-2-to-5-under-each-reading": (
            "figures-2-and-3-the-weight-and-the-horizon-under-rorac"
        ),
    },
    "chapters/yang-wu-2016": {
        "a-sign-in-theorem-3-3-reaches-tables-2-and-3": "a-sign-in-theorem-3-3",
        "tables-2-and-3-list-cte-optima-that-are-not": (
            "tables-2-and-3-list-cte-optima-that-do-not-exist"
        ),
        "table-1-lists-two-var-optima-that-are-not": (
            "table-1-lists-two-var-optima-that-do-not-exist"
        ),
    },
    "pages/api": {
        "stop-loss": "stop-loss-yang-wu",
        "quota-share": "quota-share-yang-liang-zhang",
        "insurer-and-reinsurer": "insurer-and-reinsurer-wang-rong",
        "robust-retention": "robust-retention-meng-wei-zhou",
    },
    "pages/errata": {
        "the-examples-do-not-use-the-paper-s-own-cvar": "erratum-ylz-constant",
        "erratum-yw-cte-condition": "erratum-yw-sign",
        "a-sign-in-theorem-3-3-reaches-tables-2-and-3": "erratum-yw-sign",
        "two-statements-about-the-horizon-do-not-both-hold": "erratum-ylz-horizon",
        "theorem-1-4-names-the-wrong-root": "erratum-ylz-theorem-1",
        "more-ambiguity-does-not-always-mean-less-retention": "erratum-mwz-crossing",
        "tables-2-and-3-list-cte-optima-that-are-not": "erratum-yw-first-condition",
        "table-1-lists-two-var-optima-that-are-not": "erratum-yw-table-1",
    },
}


def keep_old_anchors(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Give each old anchor to its successor, or forward it to the page that has that."""
    here, there = _anchored(doctree), {}
    if (sequel := CONTINUED.get(docname, "")) in app.env.found_docs:
        there = _anchored(app.env.get_doctree(sequel))
    for old, new in ({anchor: anchor for anchor in there} | MOVED.get(docname, {})).items():
        if old in here:
            continue
        if new in here:
            here[new]["ids"].append(old)
        elif new not in there:
            raise ValueError(f"MOVED leads from {docname}#{old} to #{new}, which does not exist")
        elif app.builder.format == "html":
            address = f"{app.builder.get_relative_uri(docname, sequel)}#{new}"
            doctree.append(_signpost(old, address, app.env.titles[sequel].astext()))


def _anchored(doctree: nodes.document) -> dict[str, nodes.Element]:
    return {anchor: node for node in doctree.findall(nodes.Element) for anchor in node["ids"]}


def _signpost(anchor: str, address: str, title: str) -> nodes.raw:
    """Shown only to a reader who asks for its anchor; `moved.js` then follows its link."""
    link = f'<a href="{address}">{escape(title)}</a>'
    markup = f'<p class="moved" id="{anchor}">This part is now in {link}.</p>'
    return nodes.raw("", markup, format="html")
