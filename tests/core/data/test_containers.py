"""Headers, archives, web pages, passwords, and workbooks that reach further than they seem to."""

import zipfile

import pytest

import file_writers as writers
from file_writers import GRID_WRITERS, delimited, ods_of, ods_rows, placed, xls_of, xlsb_of, xlsx_of, xlsx_rows, zipped
from gssw_core import InputError, read_trial_data
from gssw_core.data import DataFile
from gssw_core.data.formats import workbook
from gssw_core.data.formats.workbook_survey import survey
from gssw_core.data.limits import check_cells
from gssw_core.foundation.cancelling import carry_on
from made_up_data import COLUMNS

HEADER = ["cluster", "period", "treatment", "y"]
BODY = [[f"Site {c}", t, int(t > c), 10 * c + t] for c in (1, 2) for t in (1, 2, 3)]
TABLE = [HEADER, *BODY]
FAR = '<row r="1048576"><c r="XFD1048576" s="1">{}</c></row>'
VALUE = '<table:table-cell table:number-columns-repeated="{}" office:value-type="float" office:value="1"/>'
REPEATED = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'


@pytest.fixture
def read(tmp_path):
    def run(content, columns=COLUMNS, **options):
        (tmp_path / "export.xls").write_bytes(content)
        data = read_trial_data(tmp_path / "export.xls", columns, **options)
        assert (data.means.tolist(), data.rows_used) == ([[11, 12, 13], [21, 22, 23]], 6)
        return data

    return run


@pytest.mark.parametrize("kind", GRID_WRITERS)
def test_the_header_is_the_row_that_has_the_names(kind, read, tmp_path):
    write = GRID_WRITERS[kind]
    years = [[*HEADER, 2025, 2026, 2027], *([*row, "low", "high", f"note {row[3]}"] for row in BODY)]
    assert read(write(years)).notes == ()
    assert DataFile(tmp_path / "export.xls").table(DataFile(tmp_path / "export.xls").likeliest_sheet()).header_row == 1
    numbered = COLUMNS.replace(cluster="1", period="2", treatment="3", outcome="2027")
    assert (
        "header is row 2" in read(write([["site", "month", "arm", "score"], [1, 2, 3, 2027], *BODY]), numbered).notes[0]
    )
    assert "header is row 3" in read(write([HEADER, ["Both", 1, 0, 16], *TABLE]), header_row=3).notes[0]


@pytest.mark.parametrize("kind", GRID_WRITERS)
def test_rows_of_labels_are_passed_over_but_a_first_row_of_data_is_not(kind, read):
    labels = [
        ["Hospital", "Study month", "Intervention", "Score (0-100)"],
        ["{id: a}", "{id: b}", "{id: c}", "{id: d}"],
    ]
    assert read(GRID_WRITERS[kind]([HEADER, *labels, *BODY])).notes == (
        "Rows 2 and 3 were taken as labels of the columns.",
    )
    words = [[site, f"Month {t}", "yes" if x else "no", y] for site, t, x, y in BODY]
    assert read(GRID_WRITERS[kind]([HEADER, [*words[0][:3], "NA"], *words])).rows_read == 7


def test_a_zip_archive_gives_the_table_that_has_the_columns(read):
    others = {"read me.txt": "Exported on Monday.", "__MACOSX/._trial.csv": "\0\5", "sites.csv": "a,b,c\n1,2,3"}
    assert (
        '"data/trial.sav", one of 3'
        in read(
            zipped(others | {"data/trial.sav": writers.sav([["cluster", "period", "arm", "y"], *BODY])}),
            COLUMNS.replace(treatment="arm"),
        ).notes[0]
    )
    twice = zipped({"old.csv": delimited(TABLE[:3]), "new.xlsx": GRID_WRITERS["xlsx"](TABLE)}, zipfile.ZIP_LZMA)
    with pytest.raises(InputError, match=r'in each of "old.csv" and "new.xlsx"'):
        read(twice)
    read(twice, sheet="new.xlsx")


def test_a_web_page_may_have_merged_cells_scripts_and_tables_for_its_layout(read):
    rows = "".join(
        f"<TR>{f'<TD rowspan=3><b>{site}</b>' if t == 1 else ''}<TD>{t}&nbsp;<TD title='a'>{x}<!-- <td>9 --><TD>{y}"
        for site, t, x, y in BODY
    )
    table = f"<TABLE><TR><TH colspan=4>Results<TR><TH>{'<TH>'.join(HEADER)}{rows}</TABLE>"
    data = read(f"<html><script>'<table>'</script><table><tr><td>Menu<td>{table}</table></html>".encode())
    assert data.clusters == ("Site 1", "Site 2")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (writers.compound_file("EncryptedPackage", bytes(64)), "protected by a password"),
        (xls_of(placed(TABLE), has_password=True), "protected by a password"),
        (ods_of(ods_rows(TABLE), manifest="<m><manifest:encryption-data/></m>"), "protected by a password"),
        (zipped({"a.csv": "a"}).replace(b"\x14\0\0\0\x08", b"\x14\0\1\0\x08"), "protected by a password"),
        (b"\x1c" + bytes(7) + b"ENCRYPTEDSAV" + bytes(99), "protected by a password"),
        (writers.compound_file("WordDocument", bytes(64)), "not a workbook"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not a workbook"),
        (zipped({"a.png": "", "b.png": ""}), 'no data file; it holds "a.png" and "b.png"'),
        (zipped({"inner.zip": zipped({"a.csv": ""})}), "inside another"),
        (b"%PDF-1.7", "a PDF document"),
        (b"<html><p>Please log in</p></html>", "holds no table"),
        (b"A\n3\n262912\n", "without ascii = TRUE"),
    ],
    ids=range(12),
)
def test_a_sound_file_that_cannot_be_read_is_not_called_damaged(content, cause, read):
    with pytest.raises(InputError, match=cause) as refusal:
        read(content)
    assert "damaged" not in str(refusal.value)


def test_cells_that_are_far_out_matter_only_if_they_hold_values_in_the_sheet_that_is_read(read):
    read(xlsx_of(xlsx_rows(TABLE) + FAR.format("")))
    read(xlsx_of(xlsx_rows([["Notes"]]) + FAR.format("<v>1</v>"), xlsx_rows(TABLE)))
    blank = '<table:table-cell table:number-columns-repeated="16384"/>'
    read(ods_of(ods_rows(TABLE) + REPEATED.format(1_048_000, blank)))
    read(ods_of(REPEATED.format(10**6, VALUE.format(1000)), ods_rows(TABLE)))
    read(xlsb_of(placed(TABLE), stated=(1_048_575, 16_383)))


PAST_THE_LIMIT = {
    "xlsx": xlsx_of(xlsx_rows(TABLE) + FAR.format("<v>1</v>")),
    "xlsb": xlsb_of(placed(TABLE) | {(1_048_575, 16_383): 1}),
    "xlsb that understates its size": xlsb_of(placed(TABLE) | {(1_048_575, 16_383): 1}, stated=(6, 3)),
    "xls": xls_of(placed(TABLE) | {(65_535, 16_000): 1}),
    "ods": ods_of(ods_rows(TABLE) + REPEATED.format(60_000, VALUE.format(1000))),
    "ods in several sheets": ods_of(*[REPEATED.format(30_000, VALUE.format(1000))] * 2),
}


@pytest.mark.parametrize("kind", PAST_THE_LIMIT)
def test_a_small_workbook_of_too_many_cells_is_refused_before_it_is_loaded(kind):
    """Loading one would take gigabytes or end the process, so only the survey that comes first is run."""
    with pytest.raises(InputError, match="more than 50,000,000 cells"):
        check_cells(survey(PAST_THE_LIMIT[kind], carry_on).cells["Sheet1"], "the sheet")


def test_a_panic_in_a_native_reader_is_an_error_of_the_file(read, monkeypatch):
    class PanicException(BaseException):
        pass

    def panic(*_):
        raise PanicException("a patient's name")

    monkeypatch.setattr(workbook, "survey", panic)
    with pytest.raises(InputError, match=r"^export.xls is damaged, cut short, or not a data file$"):
        read(xlsx_of(xlsx_rows(TABLE)))
