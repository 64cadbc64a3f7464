"""Writes a report for Word, with named styles, so that it can take on a protocol's own look."""

import datetime
import io
from dataclasses import replace
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml.ns import qn
from docx.oxml.parser import OxmlElement
from docx.shared import Pt, RGBColor

from gssw_core import __version__
from gssw_core.foundation import Checkpoint
from gssw_desktop.exports.images import render_figure
from gssw_desktop.report import style
from gssw_desktop.report.content import Paragraph, Picture, Report, Role, Script, Table
from gssw_desktop.report.figures import figure_of
from gssw_desktop.report.style import Lettering
from gssw_desktop.report.table_fitting import fit_table

_ROLE_STYLES: dict[Role, str] = {
    "heading": "Heading 1",
    "subheading": "Heading 2",
    "lead": "Lead",
    "body": "Body Text",
    "note": "Note",
    "warning": "Warning",
    "bullet": "List Bullet",
    "reference": "Reference",
}
_CELL = replace(style.CELL, before=2.5, after=2.5)
_STYLES = {
    "Normal": Lettering(style.PARAGRAPHS["body"].size),
    "Title": style.TITLE,
    "Subtitle": style.IMPRINT,
    "Caption": style.TABLE_CAPTION,
    "Figure": Lettering(style.CELL.size, before=6, leads_on=True),
    "Figure Caption": style.FIGURE_CAPTION,
    "Table Text": _CELL,
    "Table Heading": replace(_CELL, is_bold=True),
    "Table End": Lettering(4),
    "Code": style.CODE,
    "Footer": style.FOOTER,
    **{name: style.PARAGRAPHS[role] for role, name in _ROLE_STYLES.items()},
}


def write_word(report: Report, checkpoint: Checkpoint) -> bytes:
    document = docx.Document()
    _set_styles(document)
    _set_page(document, report)
    document.add_paragraph(report.title, "Title")
    document.add_paragraph(report.imprint, "Subtitle")
    for block in report.blocks():
        checkpoint()
        match block:
            case Paragraph(text, role, leads_on):
                layout = document.add_paragraph(text, _ROLE_STYLES[role]).paragraph_format
                layout.keep_with_next, layout.page_break_before = leads_on or None, block.starts_page or None
            case Table():
                _add_table(document, block, checkpoint)
            case Picture():
                _add_picture(document, block)
            case Script(source):
                lines = source.splitlines()
                for number, line in enumerate(lines, start=1):
                    paragraph = document.add_paragraph(line, "Code")
                    paragraph.paragraph_format.keep_with_next = block.is_short and number < len(lines)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    """Return a raw XML element, for what python-docx has no interface to."""
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    element.extend(children)
    return element


def _border(side: str, colour: str, points: float, space: int = 0) -> Any:
    return _element(side, val="single", sz=round(8 * points), space=space, color=colour[1:])


def _shading(colour: str) -> Any:
    return _element("shd", val="clear", color="auto", fill=colour[1:])


def _set_styles(document: Document) -> None:
    for name, lettering in _STYLES.items():
        styles: Any = document.styles
        made = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The template's own fonts, rules and tabs go. Its outline levels and bullets stay.
        for unwanted in made.element.xpath("w:rPr | w:pPr/*[not(self::w:outlineLvl or self::w:numPr)]"):
            unwanted.getparent().remove(unwanted)
        made.font.name = (style.MONO if lettering.is_mono else style.SANS)[0]
        made.font.size, made.font.bold = Pt(lettering.size), lettering.is_bold
        made.font.color.rgb = RGBColor.from_string(lettering.colour[1:].upper())
        made.font.no_proof = lettering.is_mono or None
        made.element.rPr.append(_element("lang", val="en-GB"))
        layout = made.paragraph_format
        layout.space_before, layout.space_after = Pt(lettering.before), Pt(lettering.after)
        layout.line_spacing = 1.15 if name in _ROLE_STYLES.values() else 1
        layout.keep_with_next, layout.widow_control = lettering.leads_on, True
        edges = {
            "Warning": [_element("pBdr", _border("left", style.WARNING_BAR, 3, 6)), _shading(style.WARNING_TINT)],
            "Code": [_element("pBdr", _border("left", style.RULE, 1.5, 6))],
        }
        for edge in edges.get(name, ()):
            made.element.pPr.spacing.addprevious(edge)  # Word insists on the order
            layout.left_indent = Pt(9)


def _set_page(document: Document, report: Report) -> None:
    (section,) = document.sections
    section.page_width, section.page_height = Pt(style.PAGE_WIDTH), Pt(style.PAGE_HEIGHT)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Pt(style.MARGIN)
    section.footer_distance = Pt(style.MARGIN / 2)
    (footer,) = section.footer.paragraphs
    footer.paragraph_format.tab_stops.add_tab_stop(Pt(style.TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    for words, field in ((f"{report.imprint}\tPage ", "PAGE"), (" of ", "NUMPAGES")):
        footer.add_run(words)
        instruction = _element("instrText")
        instruction.text = field
        for part in (_element("fldChar", fldCharType="begin"), instruction, _element("fldChar", fldCharType="end")):
            footer.add_run().element.append(part)
    properties = document.core_properties
    properties.title, properties.subject, properties.comments = report.title, report.name, ""
    properties.author = properties.last_modified_by = f"GSSW {__version__}"
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)
    for mode in document.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # or Word opens it in compatibility mode


def _add_table(document: Document, table: Table, checkpoint: Checkpoint) -> None:
    document.add_paragraph(table.caption, "Caption")
    fit, made = fit_table(table), document.add_table(0, len(table.columns))
    made.autofit = False
    for column, width in zip(made.columns, fit.widths, strict=True):
        column.width = Pt(width)
    properties = made._tbl.tblPr
    properties.find(qn("w:tblW")).attrib.update({qn("w:type"): "dxa", qn("w:w"): str(Pt(style.TEXT_WIDTH).twips)})
    layout = properties.find(qn("w:tblLayout"))
    layout.addprevious(_element("tblBorders", *(_border(side, style.RULE, 0.5) for side in ("bottom", "insideH"))))
    margins = (_element(side, w=Pt(style.CELL_PADDING).twips, type="dxa") for side in ("left", "right"))
    layout.addnext(_element("tblCellMar", *margins))
    for number, texts in enumerate([table.headings, *table.rows]):
        checkpoint()
        row, is_heading = made.add_row(), number == 0
        row._tr.get_or_add_trPr().extend([_element("cantSplit"), *([_element("tblHeader")] if is_heading else [])])
        for index, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            (paragraph,) = cell.paragraphs
            paragraph._p.style = "TableHeading" if is_heading else "TableText"  # by name is a hundred times slower
            paragraph.paragraph_format.keep_with_next = is_heading or table.row_leads_on(number - 1) or None
            if index not in table.worded:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            run = paragraph.add_run(text)
            if fit.lettering != style.CELL:
                run.font.size = Pt(fit.lettering.size)
            if is_heading:
                cell._tc.get_or_add_tcPr().extend([_shading(style.TINT), _element("vAlign", val="bottom")])
    document.add_paragraph(table.note, "Note" if table.note else "Table End")


def _add_picture(document: Document, picture: Picture) -> None:
    with figure_of(picture.chart) as figure:
        image = io.BytesIO(render_figure(figure, "png"))
    shape = document.add_paragraph(style="Figure").add_run().add_picture(image, width=Pt(style.TEXT_WIDTH))
    shape._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
    shape._inline.docPr.set("descr", picture.caption)
    document.add_paragraph(picture.caption, "Figure Caption")
