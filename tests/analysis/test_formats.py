"""Each format is read back by its own reader, and must give the text that went in."""

import html
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from timberant.analysis.display.document import Section, Table, file_names
from timberant.analysis.display.latex import as_latex
from timberant.analysis.display.markdown import as_markdown
from timberant.analysis.display.text import as_text
from timberant.analysis.output import write_for_reading

NAMES = [
    *("a|b", "a\\|b", "*x* _y_ `z`", "[x](y)", "<b>x</b>", "&amp;", "~~x~~", "snake_case"),
    *("# x", "- x", "1. x", "50% & $5 {x}", "\\textbf{x}", "x^2~y", "a--b", "[1]", "*"),
]


def table(names=NAMES, **fields):
    return Table(
        "t", "Of #1 & 2", ["name", "x_1", "p"], [[n, "-1.5", "<1e-300"] for n in names], **fields
    )


def test_markdown_gives_back_every_name_in_cells_and_paragraphs():
    reader = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    page = reader.render(as_markdown([table(), *NAMES]))
    cells = re.findall(r'<td style="text-align:left">([^<]*)</td>', page)
    paragraphs = re.findall(r"<p>([^<]*)</p>", page)[1:]
    assert list(map(html.unescape, cells)) == list(map(html.unescape, paragraphs)) == NAMES


def test_latex_has_booktabs_rules_and_no_command_of_a_users():
    source = as_latex(table(over=["both", "both"]), "t")
    assert r"\multicolumn{2}{c}{both}" in source and r"\cmidrule(lr){2-3}" in source
    body = source.partition("\\midrule\n")[2].partition("\\bottomrule")[0].splitlines()
    assert [len(re.findall(r"(?<!\\)&", line)) for line in body] == [2] * len(NAMES)
    assert r"50\% \& \$5 \{x\} & $-$1.5 & \textless{}1e-300 \\" in body
    assert r"\textbf" not in source and not any(line.startswith(("[", "*")) for line in body)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    source = as_latex(table([*NAMES * 3, "wide " * 16], over=["both", "both"]), "t")
    (tmp_path / "t.tex").write_text(f"{preamble}\n{source}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and not re.search("too (large|wide)", done.stdout), done.stdout


def test_a_wide_table_is_split_between_its_upper_headings():
    over = [f"heading {n}" for n in range(4) for _ in range(3)]
    wide = Table("t", "Wide", ["name", *"abc" * 4], [["row", *["1,000,000"] * 12]], over=over)
    lines = as_text([wide]).splitlines()
    assert max(map(len, lines)) <= 100
    assert [line.count("1,000,000") for line in lines if "row" in line] == [6, 6]


def test_file_names_are_safe_and_distinct():
    assert file_names(["../a b", "../a/b", "X", "x"]) == ["_a_b", "_a_b-2", "X", "x-2"]


def test_a_table_that_is_outdated_goes_and_a_users_file_stays(tmp_path):
    write_for_reading(tmp_path, [Section("Once", [table()])])
    (tmp_path / "latex" / "mine.tex").write_text("\\input{t}")
    assert (tmp_path / "latex" / "t.tex").exists()
    write_for_reading(tmp_path, [Section("Again", ["No test."])])
    assert [path.name for path in (tmp_path / "latex").iterdir()] == ["mine.tex"]
