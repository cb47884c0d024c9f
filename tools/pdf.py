"""Print the website as one document, with Chromium."""

import posixpath
from html import escape
from pathlib import Path
from string import Template

from bs4 import BeautifulSoup, Tag

from .browser import chromium, serve, wait_for_maths
from .notebooks import pages, settings

DOCUMENT = Template(Path(__file__).with_name("print.html").read_text(encoding="utf-8"))
SCREEN_ONLY = "script, .headerlink, .toctree-wrapper, details.hide, .explorer .live"


def article(site: Path, page: str) -> Tag:
    """One page's text, with its ids and links made unique within the whole book."""
    soup = BeautifulSoup((site / f"{page}.html").read_text(encoding="utf-8"), "html.parser")
    text, name = soup.select("article.bd-article")[0], posixpath.basename(page)
    for element in text.select(SCREEN_ONLY):
        element.decompose()
    for solution in text.select("details"):
        solution["open"] = ""
    for element in text.select("[id]"):
        element["id"] = f"{name}--{element['id']}"
    for link in text.select("a[href]:not([href*='://'])"):
        file, _, anchor = str(link["href"]).partition("#")
        link["href"] = f"#{file.removesuffix('.html') or name}" + (f"--{anchor}" if anchor else "")
    text["id"] = name
    return text


def print_book(site: Path, target: Path) -> None:
    articles = [article(site, page) for page in pages()]
    contents = "".join(
        f'<li><a href="#{text["id"]}">{escape(text.select("h1")[0].get_text())}</a></li>'
        for text in articles[1:]
    )
    document = DOCUMENT.substitute(
        title=escape(settings()["title"]),
        author=escape(settings()["author"]),
        contents=contents,
        articles="\n".join(map(str, articles)),
    )
    with serve(site) as address, chromium() as browser:
        page = browser.new_page()
        here = f"{address}/chapters/print.html"  # beside the pages, so that their images are found
        page.route(here, lambda route: route.fulfill(body=document, content_type="text/html"))
        page.goto(here, timeout=120_000)
        wait_for_maths(page)
        page.pdf(
            path=target, prefer_css_page_size=True, print_background=True, outline=True, tagged=True
        )
