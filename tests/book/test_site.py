"""The built site's pages, read as files and in Chromium. Run `make book` first."""

import os
import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from book_site.anchors import CONTINUED, MOVED
from built_pages import anchors, parsed
from places import ROOT, SITE
from recordings import FIGURES, SOURCES

pytestmark = pytest.mark.site

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = ["index", *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
each_page = pytest.mark.parametrize("name", PAGES)


@pytest.fixture(scope="module")
def address():
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert program, "install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, address):
    """A page that fails its test on any error, and on any request that would leave the site."""
    page, problems = browser.new_page(base_url=address), []

    def refuse(route):
        problems.append(f"external request to {route.request.url}")
        route.abort()

    def note_error(message):
        if message.type == "error" and not message.location["url"].endswith("favicon.ico"):
            problems.append(message.text)

    page.route(lambda url: not url.startswith(address), refuse)
    page.on("console", note_error)
    page.on("pageerror", lambda error: problems.append(str(error)))
    yield page
    page.close()
    assert not problems


@each_page
def test_no_link_or_download_is_broken(name):
    file = SITE / f"{name}.html"
    for element in parsed(file).select("[href], [src]"):
        link = urlsplit(element.get("href") or element.get("src") or "#")
        if link.scheme:
            continue
        target = (file.parent / unquote(link.path)).resolve() if link.path else file
        assert target.is_file(), link
        assert not link.fragment or unquote(link.fragment) in anchors(target), link
    assert all(image.get("alt") for image in parsed(file).select("article img"))


@each_page
def test_the_page_renders_and_fits_a_phone(page, name):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    prose = page.evaluate("""() => {
        const copy = document.querySelector("article").cloneNode(true);
        const notProse = "pre, code, .sig, script, style, mjx-container";
        copy.querySelectorAll(notProse).forEach(e => e.remove());
        return copy.textContent;
    }""")
    assert not re.findall(r"\\[a-zA-Z(\[]+|\$|\*\*|```|every cell has run", prose)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize(
    ("word", "found"),
    [
        ("RORAC", "yang-liang-zhang-2016"),
        *((word, "glossary") for word in ("TVaR", "XoL", "Solvency", "Cramer", "自留额")),
    ],
)
def test_search_finds_a_term(page, word, found):
    page.goto(f"search.html?q={word}")
    expect(page.locator(f"#search-results a[href*='{found}']").first).to_be_visible()


@pytest.mark.parametrize("paper", FIGURES)
def test_on_a_phone_an_equation_is_cut_off_only_if_it_is_wider_than_the_page(page, paper):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"chapters/{paper}.html")
    page.evaluate("MathJax.startup.promise")
    boxes = page.locator("article div.math:has(mjx-labels):visible").evaluate_all("""all => all.map(
        div => [div, ...["mjx-table > mjx-itable", "mjx-labels mjx-mtext"].map(
            part => div.querySelector(part))].map(part => part.getBoundingClientRect().toJSON()))
    """)
    assert boxes
    for line, formula, number in boxes:
        if formula["width"] <= line["width"]:
            assert formula["right"] <= line["right"] + 1
        else:
            assert formula["left"] == pytest.approx(line["left"], abs=1)
        assert line["left"] <= number["left"] < number["right"] <= line["right"] + 1
        assert number["top"] + number["height"] / 2 > formula["bottom"]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_maths_in_a_theorem_has_the_colour_of_the_prose(page, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto("chapters/meng-wei-zhou.html")
    expect(page.locator("html")).to_have_attribute("data-theme", scheme)
    prose = page.locator("section > p").first.evaluate("p => getComputedStyle(p).color")
    expect(page.locator("blockquote div.math mjx-math").first).to_have_css("color", prose)


@pytest.mark.parametrize("name", ["chapters/yang-wu-2016", "pages/ledger"])
def test_a_printed_page_shows_its_folded_tables(page, name):
    page.goto(f"{name}.html")
    folded = page.locator("article table:not(:visible)")
    count = folded.count()
    assert count > 0
    page.evaluate("""addEventListener("beforeprint", () => {
        window.shown = [...document.querySelectorAll("article table")].map(t => t.checkVisibility())
    })""")
    page.pdf(page_ranges="1")
    assert set(page.evaluate("shown")) == {True}
    expect(folded).to_have_count(count)


@pytest.mark.parametrize(("name", "sequel"), CONTINUED.items())
def test_an_old_anchor_leads_to_the_page_that_took_over_its_content(page, name, sequel):
    signposts = parsed(SITE / f"{name}.html").select(".moved")
    assert signposts
    for signpost in (signposts[0], signposts[-1]):
        target = urlsplit(signpost.a["href"]).fragment
        page.goto(f"{name}.html#{signpost['id']}", wait_until="commit")
        page.wait_for_url(f"**/{sequel}.html#{target}")
        expect(page.locator(f"[id='{target}']")).to_be_in_viewport()


@pytest.mark.parametrize("paper", FIGURES)
def test_the_slider_changes_its_plot(page, paper):
    page.goto(f"chapters/{paper}.html")
    curve, reading = (
        page.locator(".slider svg svg path.curve").first,
        page.locator(".slider output"),
    )
    before = curve.get_attribute("d"), reading.inner_text()
    page.locator(".slider input").press("End")
    expect(curve).not_to_have_attribute("d", before[0])
    expect(reading).not_to_have_text(before[1])


def test_on_a_phone_the_menu_opens_and_wide_tables_scroll(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto("chapters/yang-wu-2016.html")
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    box = page.locator(".pst-scrollable-table-container", has_text="F →").first
    assert box.evaluate("box => { box.scrollLeft = 50; return box.scrollLeft }") == 50
    link = page.locator(".bd-sidenav a", has_text="A primer")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    expect(link).to_be_in_viewport()


def test_a_folded_table_opens(page):
    page.goto("chapters/yang-wu-2016.html")
    table = page.locator("details table", has_text="F →").first
    expect(table).to_be_hidden()
    table.locator("xpath=ancestor::details[1]/summary").click()
    expect(table).to_be_visible()


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_the_first_view_of_a_chapter_is_under_four_megabytes(page, source):
    responses = []
    page.on("response", lambda response: responses.append(response))
    page.goto(f"chapters/{source.stem}.html", wait_until="networkidle")
    size = sum(int(response.headers["content-length"]) for response in responses)
    print(f"{source.stem}: {size / 1e6:.2f} MB")
    assert 1e5 < size < 4e6


@each_page
def test_the_page_describes_itself_to_zotero_scholar_and_social_sites(name):
    file = SITE / f"{name}.html"
    tags = {}
    for element in parsed(file).select("meta[content]"):
        tags.setdefault(element.get("name") or element.get("property"), []).append(
            element["content"]
        )
    assert tags["citation_title"] == [parsed(file).select_one("article h1").text.rstrip("#")]
    assert len(tags["citation_author"]) == 1
    assert re.fullmatch(r"\d{4}(/\d\d/\d\d)?", *tags["citation_publication_date"])
    assert ("citation_inbook_title" in tags) == (name != "index")
    assert tags["description"] == tags["og:description"]
    assert 30 < len(tags["description"][0]) <= 160
    (card,) = tags["og:image"]
    assert card.endswith("social-card.png")
    assert urlsplit(card).scheme or (file.parent / card).is_file()


@each_page
def test_chinese_text_is_marked_as_chinese(name):
    texts = parsed(SITE / f"{name}.html").body.find_all(string=re.compile("[\u4e00-\u9fff]"))
    assert texts  # the menu names the Chinese page
    languages = {text.find_parent(lang=True)["lang"] for text in texts}
    assert languages == {"zh-Hans"}


def test_the_chinese_page_leads_to_every_erratum():
    errata = {a for a in anchors(SITE / "pages/errata.html") if a.startswith("erratum-")}
    links = parsed(SITE / "pages/zh.html").select("article a[href*='#erratum-']")
    linked = {urlsplit(link["href"]).fragment for link in links}
    assert linked == errata - set(MOVED["pages/errata"])


def test_the_readme_quotes_no_figure_that_the_book_does_not_compute():
    findings = (ROOT / "README.md").read_text("utf-8").split("\n## ")[1]
    shared = [file.read_text("utf-8") for file in ROOT.glob("_build/exhibits/values/practice_*")]
    computed = " ".join([parsed(SITE / "index.html").select_one("article").text, *shared])
    number = r"\d+(?:\.\d+)?%?"
    quoted = set(re.findall(number, findings))
    assert len(quoted) > 15
    assert quoted - set(re.findall(number, computed)) == set()
