"""Writes a report as one HTML file that refers to nothing outside itself."""

import base64
from collections.abc import Sequence
from html import escape
from itertools import starmap

from gssw_core import __version__
from gssw_core.foundation import Checkpoint
from gssw_desktop.exports.images import render_figure
from gssw_desktop.report import style
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Script, Table
from gssw_desktop.report.figures import figure_of
from gssw_desktop.report.style import Lettering

_HEADINGS = {"heading": "h2", "subheading": "h3"}
_LAYOUT = f"""
html {{ font-size: 15px; color-scheme: light; background: #fff; print-color-adjust: exact; }}
body {{ max-width: {style.TEXT_WIDTH / 10:.1f}rem; margin: 2.5rem auto; padding: 0 1rem; line-height: 1.45;
  font-family: {", ".join(map(repr, style.SANS))}, sans-serif; }}
h1, p, figcaption, .worded {{ overflow-wrap: break-word; white-space: pre-wrap; }}
h1, h2 {{ line-height: 1.2; }}
ul {{ margin: 0; padding-left: 1.4rem; }}
.warning {{ background: {style.WARNING_TINT}; border-left: 4px solid {style.WARNING_BAR}; padding: .4rem .7rem; }}
.table {{ overflow-x: auto; margin: .9rem 0 1rem; }}
.short, figure, tr, .warning, .leads-on {{ break-inside: avoid; }}
.leads-on {{ break-after: avoid; }}
.new-page {{ break-before: page; }}
.table .note {{ margin-bottom: 0; break-before: avoid; }}
table {{ width: 100%; border-collapse: collapse; line-height: 1.25; }}
table > caption {{ text-align: left; margin-top: 0; }}
th, td {{ padding: .22rem .4rem; text-align: right; vertical-align: top; border-bottom: 1px solid {style.RULE}; }}
td {{ white-space: nowrap; }}
th {{ vertical-align: bottom; background: {style.TINT}; border-color: {style.MUTED}; }}
.worded {{ text-align: left; }}
td.long {{ overflow-wrap: anywhere; min-width: 8rem; }}
figure {{ margin: .6rem 0 0; }}
img {{ display: block; width: 100%; }}
pre {{ font-family: {", ".join(map(repr, style.MONO))}, monospace; line-height: 1.25; overflow-x: auto;
  border-left: 2px solid {style.RULE}; padding-left: .7rem; }}
code {{ font: inherit; }}
@media screen {{ .new-page {{ border-top: 1px solid {style.RULE}; margin-top: 2.5rem; padding-top: 1.5rem; }} }}
@media print {{
  html {{ font-size: 10pt; }}
  body {{ margin: 0; padding: 0; line-height: 1.36; }}
  .table, pre {{ overflow: visible; }}
}}
"""


def write_html(report: Report, checkpoint: Checkpoint) -> bytes:
    parts = []
    for block in report.blocks():
        checkpoint()
        parts.append(_element(block))
    body = "\n".join(parts).replace("</ul>\n<ul>", "\n")
    return f"""<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="GSSW {__version__}">
<title>{_text(report.title)}: {report.name.lower()}</title>
<style>
{_style_sheet(report)}
</style>
</head>
<body>
<h1>{_text(report.title)}</h1>
<p class="imprint">{report.imprint}</p>
{body}
</body>
</html>
""".encode()


def _text(text: str) -> str:
    return escape(text, quote=False)


def _style_sheet(report: Report) -> str:
    letterings = {
        "h1": style.TITLE,
        ".imprint": style.IMPRINT,
        "caption": style.TABLE_CAPTION,
        "figcaption": style.FIGURE_CAPTION,
        "table": style.CELL,
        "pre": style.CODE,
        **{f".{role}": lettering for role, lettering in style.PARAGRAPHS.items()},
    }
    footer = f"font: {style.FOOTER.size}pt {style.SANS[0]}, sans-serif; color: {style.FOOTER.colour};"
    page = (
        f"@page {{ size: A4; margin: {style.MARGIN}pt;\n"
        f'  @bottom-left {{ content: "{report.imprint}"; {footer} }}\n'
        f'  @bottom-right {{ content: "Page " counter(page) " of " counter(pages); {footer} }} }}'
    )
    return "\n".join(map(_rule, letterings, letterings.values())) + _LAYOUT + page


def _rule(selector: str, lettering: Lettering) -> str:
    """Return the CSS rule for a style of lettering. One rem is ten points on paper, and larger on a screen."""
    size, before, after = (f"{points / 10:g}rem" for points in (lettering.size, lettering.before, lettering.after))
    extras = (" font-weight: bold;" if lettering.is_bold else "") + (
        " break-after: avoid;" if lettering.leads_on else ""
    )
    return f"{selector} {{ font-size: {size}; margin: {before} 0 {after}; color: {lettering.colour};{extras} }}"


def _element(block: Block) -> str:
    match block:
        case Paragraph(text, "bullet"):
            return f'<ul><li class="bullet">{_text(text)}</li></ul>'
        case Paragraph(text, role, leads_on):
            tag = _HEADINGS.get(role, "p")
            kinds = [role, *(["leads-on"] if leads_on else []), *(["new-page"] if block.starts_page else [])]
            return f'<{tag} class="{" ".join(kinds)}">{_text(text)}</{tag}>'
        case Table():
            return _table(block)
        case Picture(caption, chart):
            with figure_of(chart) as figure:
                drawing = base64.b64encode(render_figure(figure, "svg")).decode()
            image = f'<img alt="{escape(caption)}" src="data:image/svg+xml;base64,{drawing}">'
            return f"<figure>{image}\n<figcaption>{_text(caption)}</figcaption></figure>"
        case Script(source):
            return f'<pre class="{"short" if block.is_short else "long"}"><code>{_text(source)}</code></pre>'


def _table(table: Table) -> str:
    def kind(index: int, text: str = "") -> str:
        has_long_word = max(map(len, text.split()), default=0) > 20
        return f' class="worded{" long" if has_long_word else ""}"' if index in table.worded else ""

    def row(number: int, cells: Sequence[str]) -> str:
        opening = '<tr class="leads-on">' if table.row_leads_on(number) else "<tr>"
        return f"{opening}{''.join(f'<td{kind(i, cell)}>{_text(cell)}</td>' for i, cell in enumerate(cells))}</tr>"

    headings = "".join(
        f'<th scope="col"{kind(index)}>{"<br>".join(map(_text, heading.splitlines()))}</th>'
        for index, heading in enumerate(table.headings)
    )
    return "\n".join(
        [
            f'<div class="table{" short" if table.is_short else ""}"><table>',
            f"<caption>{_text(table.caption)}</caption>",
            f"<thead><tr>{headings}</tr></thead>",
            "<tbody>",
            *starmap(row, enumerate(table.rows)),
            "</tbody></table>" + (f'<p class="note">{_text(table.note)}</p>' if table.note else "") + "</div>",
        ]
    )
