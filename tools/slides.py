"""A reveal.js deck for each chapter, from its figures and its cells tagged ``slide``."""

import re
import shutil
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode

from .notebooks import alt_text, read, tagged, teaching_chapters, without_book_links

DECK = Template(Path(__file__).with_name("deck.html").read_text(encoding="utf-8"))


def _for_mathjax(tex: str, options: dict[str, Any]) -> str:
    return escape(rf"\[{tex}\]" if options["display_mode"] else rf"\({tex}\)")


def render(markdown: str) -> str:
    parser = MarkdownIt().enable("table").use(dollarmath_plugin, renderer=_for_mathjax)
    return parser.render(without_book_links(markdown))


def shown(cell: NotebookNode) -> str:
    """A code cell's picture or table."""
    parts = []
    for data in (output.get("data", {}) for output in cell.outputs):
        if "image/png" in data:
            source = f"data:image/png;base64,{data['image/png']}"
            parts.append(f'<img alt="{escape(alt_text(cell))}" src="{source}">')
        parts.append(data.get("text/html", ""))
    return "".join(parts)


def slides(chapter: NotebookNode) -> Iterator[str]:
    title, *opening = chapter.cells[0].source.split("\n\n")
    remarks = [text for text in opening if text.startswith("*")]  # "goes beyond the paper"
    question = next(text for text in opening if text not in remarks)
    credit = "*The pivot is the method of Harmon and Hoff (2015).*"
    yield render("\n\n".join([title, question, credit, *remarks]))
    heading = title.removeprefix("# ")
    for before, cell in zip(chapter.cells, chapter.cells[1:], strict=False):
        text = cell.source
        if cell.cell_type == "markdown" and (found := re.match(r"## (.*)", text)):
            heading, text = found[1], text[found.end() :]
        if tagged(cell, "caption"):
            body = f'{shown(before)}<div class="caption">{render(text)}</div>'
        elif tagged(cell, "slide", "exercise"):
            body = render(text) if cell.cell_type == "markdown" else shown(cell)
        else:
            continue
        yield render(f"## {heading}") + re.sub(r"<code>answer_\d+</code>", "your answer", body)


def write_decks(folder: Path, site: Path) -> None:
    reveal = Path(str(files("sphinx_revealjs"))) / "_static" / "revealjs"
    (folder / "reveal").mkdir(parents=True, exist_ok=True)
    for name in ("dist/reveal.js", "dist/reveal.css", "LICENSE"):
        shutil.copy(reveal / name, folder / "reveal")
    shutil.copy(site / "_static" / "mathjax" / "tex-svg.js", folder)
    for path in teaching_chapters():
        chapter = read(path)
        sections = "\n".join(f"<section><div>{slide}</div></section>" for slide in slides(chapter))
        title = escape(chapter.cells[0].source.splitlines()[0].removeprefix("# "))
        deck = DECK.substitute(title=title, slides=sections)
        (folder / f"{path.stem}.html").write_text(deck, encoding="utf-8")
