"""What `make course` generates."""

import re
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from pypdf import PdfReader

from pivotbook.answers import check, fingerprint
from tools.course import write_notebooks
from tools.notebooks import pages, read, tagged, teaching_chapters
from tools.pdf import print_book
from tools.refresh import execute
from tools.slides import write_decks

from .reading import flaws

every_chapter = pytest.mark.parametrize("path", teaching_chapters(), ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebooks(folder)
    return folder


@pytest.fixture(scope="module")
def decks(course, site):
    write_decks(course / "slides", site)
    return course / "slides"


def run_exercises(path):
    """Run the set-up and the exercises alone, as a student may."""
    notebook = read(path)
    nbformat.validate(notebook)
    notebook.cells = [
        cell
        for cell in notebook.cells
        if tagged(cell, "setup", "solution", "check") or cell.source.startswith("# Your code")
    ]
    execute(notebook, allow_errors=True)
    checks = [cell.outputs[0] for cell in notebook.cells if tagged(cell, "check")]
    errors = [o for c in notebook.cells for o in c.get("outputs", []) if o.output_type == "error"]
    assert len(checks) >= 3
    return checks, errors


@every_chapter
def test_checks_fail_when_blank_and_pass_when_solved(course, path):
    checks, errors = run_exercises(course / "student" / path.name)
    assert checks == errors
    assert all("no answer yet" in error.evalue for error in errors)

    checks, errors = run_exercises(course / "solved" / path.name)
    assert errors == []
    assert all(output.text.endswith("correct.\n") for output in checks)


@every_chapter
def test_no_solution_leaks(course, decks, path):
    def lines(cells):
        texts = [cell.source for cell in cells]
        for output in (output for cell in cells for output in cell.get("outputs", [])):
            texts.append(output.get("text") or output.data.get("text/plain", ""))
        return {line.strip() for text in texts for line in text.splitlines()}

    chapter = read(path).cells
    secret = lines([cell for cell in chapter if tagged(cell, "solution")])
    secret -= lines([cell for cell in chapter if not tagged(cell, "solution")])
    assert len(secret) > 10
    assert secret & lines(read(course / "student" / path.name).cells) == set()
    assert "Solution" not in (decks / f"{path.stem}.html").read_text(encoding="utf-8")


def test_a_check_tells_right_from_wrong(capsys):
    expected = fingerprint("1.1", 10**0.5 / 2)
    check("1.1", 1.58, expected)
    assert "correct" in capsys.readouterr().out
    for wrong, reason in [(1.59, "not right"), (float("nan"), "not right"), ([1.58], "one number")]:
        with pytest.raises(AssertionError, match=reason):
            check("1.1", wrong, expected)


@pytest.mark.browser
@every_chapter
def test_a_deck_works_offline_and_every_slide_fits(page, decks, path):
    page.goto((decks / f"{path.stem}.html").as_uri())
    page.wait_for_selector(".reveal.ready")
    count = page.locator(".slides > section").count()
    assert count >= 10
    for number in range(count):
        body = page.locator("section.present > div")
        height, width = body.evaluate("body => [body.offsetHeight, body.scrollWidth]")
        assert height <= 720, number
        assert width <= 1200, number
        page.keyboard.press("ArrowRight")
    assert page.evaluate("Reveal.isLastSlide()")
    assert flaws(page, ".slides") == []
    assert page.faults == []


@pytest.mark.browser
def test_the_pdf_has_every_page_figure_and_solution(site, tmp_path):
    # Playwright allows one driver a thread, and this module's browser may hold this thread's.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(print_book, site, tmp_path / "book.pdf").result()
    pdf = PdfReader(tmp_path / "book.pdf")
    chapters = [entry for entry in pdf.outline if not isinstance(entry, list)]
    assert len(chapters) == len(pages()) + 1  # and the title page
    html = "".join((site / f"{name}.html").read_text(encoding="utf-8") for name in pages())
    assert sum(len(page.images) for page in pdf.pages) == html.count('class="book-caption"')

    text = "\n".join(page.extract_text() for page in pdf.pages)
    assert not re.search(r"\\(theta|frac|sum)", text)
    assert "answer_1 = np.sqrt(10 / 4)" in text
