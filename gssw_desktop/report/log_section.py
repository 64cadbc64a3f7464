"""Builds the appendix in which a closed or final report prints the study's log."""

import textwrap
from collections.abc import Iterator
from itertools import zip_longest

from gssw_core import LogEntry, Study, check_log
from gssw_desktop.report.content import Block, Paragraph, Section, Table, columns_from
from gssw_desktop.wording import log_text

_MOST_LETTERS = 1200  # in one cell, so that no row outgrows a page


def log_section(study: Study) -> Section:
    problems = check_log(study)
    said = " ".join(problems) or log_text.standing(study)
    blocks: list[Block] = [Paragraph(f"{said} {log_text.last_checksum(study)}".strip())]
    if entries := log_text.entries_of(study):
        rows = (row for number, entry in enumerate(entries, start=1) for row in _rows(number, entry))
        columns = columns_from(("Entry", "When (UTC)", "Account", "Version", "What changed, and why"), rows)
        blocks.append(Table("The log of changes", columns, range(len(columns)), log_text.LIMITS))
    return Section("Appendix: the log of changes", blocks, is_numbered=False)


def log_warnings(study: Study) -> list[Paragraph]:
    return [Paragraph(log_text.EDITED_OUTSIDE, "warning")] if check_log(study) else []


def _rows(number: int, entry: LogEntry) -> Iterator[tuple[str, ...]]:
    said = " ".join([*log_text.what(entry), *log_text.why(entry)])
    facts = str(number), log_text.when(entry), entry.account, entry.software_version
    return zip_longest(*([fact] for fact in facts), textwrap.wrap(said, _MOST_LETTERS), fillvalue="")
