"""Make everything for a class from the chapters and the built website."""

import copy
import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from .notebooks import (
    ROOT,
    SITE,
    read,
    settings,
    tagged,
    teaching_chapters,
    with_install_cell,
    without_book_links,
)
from .pdf import print_book
from .slides import write_decks

COURSE = ROOT / "_build" / "course"


def handout(chapter: NotebookNode) -> NotebookNode:
    """A chapter that stands alone: no checks of its text, and no links to pages left behind."""
    notebook = copy.deepcopy(chapter)
    notebook.cells = [cell for cell in notebook.cells if not tagged(cell, "guard")]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = without_book_links(cell.source)
        if tagged(cell, "solution", "check"):
            cell.metadata.pop("jupyter", None)  # unfolded
    return notebook


def solved_copy(chapter: NotebookNode) -> NotebookNode:
    notebook = handout(chapter)
    for cell in notebook.cells:
        if tagged(cell, "solution"):
            cell.source = cell.source.replace("<details>", "<details open>")
    return notebook


def student_copy(chapter: NotebookNode) -> NotebookNode:
    notebook, cells = handout(chapter), []
    for cell in notebook.cells:
        if tagged(cell, "check"):
            cell.outputs, cell.execution_count = [], None
        if not tagged(cell, "solution"):
            cells.append(cell)
        if tagged(cell, "exercise"):
            blanks = [f"{name} = ..." for name in re.findall(r"`(answer_\d+)`", cell.source)]
            cells.append(new_markdown_cell("*Your reasoning here.*", id=f"{cell.id}-text"))
            cells.append(
                new_code_cell("\n".join(["# Your code here", *blanks]), id=f"{cell.id}-code")
            )
    notebook.cells = cells
    return notebook


def write_notebooks(course: Path) -> None:
    repository = settings()["repository"]
    for folder, make in {"student": student_copy, "solved": solved_copy}.items():
        (course / folder).mkdir(parents=True, exist_ok=True)
        for path in teaching_chapters():
            notebook = make(read(path))
            if repository["url"]:
                notebook = with_install_cell(notebook, repository["url"], repository["branch"])
            nbformat.write(notebook, course / folder / path.name)


if __name__ == "__main__":
    write_notebooks(COURSE)
    write_decks(COURSE / "slides", SITE)
    print(f"Notebooks and slides are in {COURSE.relative_to(ROOT)}. Printing the book...")
    print_book(SITE, COURSE / "book.pdf")
