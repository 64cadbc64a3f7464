"""Puts the self-check's findings into words, and into a page for the unit's records."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from gssw_core import InputError
from gssw_core.foundation import write_file
from gssw_desktop.qualification.checks import METHOD
from gssw_desktop.qualification.run import Check, Qualification

SUMMARY_HEADINGS = ("Area", "Checks", "Failed", "Verdict")
FIGURE_HEADINGS = ("Expected", "Obtained", "Tolerance", "Verdict")
_TITLE = "GSSW installation check"
_STYLE = """
body { font: 10pt/1.4 system-ui, sans-serif; color: #1c2127; background: white; max-width: 62em; margin: 2em auto }
h2 { margin: 1.6em 0 0.3em; font-size: 13pt } h2, h2 + p { break-after: avoid }
table { border-collapse: collapse; width: 100%; margin: 0.6em 0 } tr { break-inside: avoid }
th, td { padding: 0.2em 0.6em; border-bottom: 1px solid #d5d9df; text-align: left; overflow-wrap: anywhere }
.figures :is(th, td):not(:first-child) { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
.facts td:first-child { width: 11em; color: #5d6570 } .signatures td { height: 2.6em; vertical-align: bottom }
.verdict { font-size: 13pt; font-weight: bold; padding: 0.5em; border-left: 4px solid #00805d; background: #e3f3ee }
.failed { font-weight: bold; border-color: #c24f00; background: #fbe7d9 }
@media print { body { margin: 0; font-size: 8.5pt } }
"""


def verdict(found: Qualification) -> str:
    if found.passed:
        return f"Passed: all {len(found.checks)} checks agree with their reference figures."
    return f"Failed: {len(found.failures)} of {len(found.checks)} checks. Do not rely on this installation."


def facts(found: Qualification) -> dict[str, str]:
    return {
        "GSSW version": found.version,
        "Date": found.date,
        "Computer": found.computer,
        "Platform": found.platform,
        "Program": found.program,
        "Libraries": found.libraries,
        "Time taken": f"{found.seconds:.1f} s",
    }


def summary_rows(found: Qualification) -> list[tuple[str, ...]]:
    counts = ((area, len(checks), sum(not c.passed for c in checks)) for area, checks in found.by_area().items())
    return [(area, str(count), str(failed), _mark(not failed)) for area, count, failed in counts]


def figures(check: Check) -> tuple[str, ...]:
    numbers = (check.expected, ".11g"), (check.obtained, ".11g"), (check.tolerance, ".3g")
    return *("none" if value is None else format(value, style) for value, style in numbers), _mark(check.passed)


def check_name(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("", f"the report is a web page, so its name must end in .html (given {path.name})")


def save_record(found: Qualification, path: Path) -> None:
    check_name(path)
    write_file(path, _page(found).encode(errors="replace"))


def _mark(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def _page(found: Qualification) -> str:
    parts = [
        f'<!DOCTYPE html><html lang="en-GB"><meta charset="utf-8"><title>{_TITLE}</title><style>{_STYLE}</style>',
        f'<h1>{_TITLE}</h1><p class="verdict{"" if found.passed else " failed"}">{verdict(found)}</p>',
        _table("facts", (), facts(found).items()),
        f"<p>GSSW recomputed published and independent figures on this computer. {METHOD}</p>",
        _table("figures", SUMMARY_HEADINGS, summary_rows(found)),
        _table("signatures", (), [(role, "Signature", "Date") for role in ("Run by", "Approved by")]),
    ]
    for area, checks in found.by_area().items():
        sources = list(dict.fromkeys(check.source for check in checks if check.source))
        numbers = {source: str(number) for number, source in enumerate(sources, start=1)}
        key = "<br>".join(f"Source {number}: {escape(source)}" for source, number in numbers.items())
        rows = [(check.name, numbers.get(check.source, ""), *figures(check)) for check in checks]
        parts += [f"<h2>{area}</h2><p>{key}</p>", _table("figures", ("Check", "Source", *FIGURE_HEADINGS), rows)]
    return "\n".join([*parts, "</html>\n"])


def _table(kind: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        start = '<tr class="failed">' if cells[-1] == _mark(False) else "<tr>"
        return start + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    head = f"<thead>{line('th', headings)}</thead>" if headings else ""
    return f'<table class="{kind}">{head}<tbody>{"".join(line("td", row) for row in rows)}</tbody></table>'
