"""What only a workbook has: merged cells, formulas, errors, hidden rows and stored numbers."""

import io
import pickle
import re
import threading
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from reading.test_games import edges, workbook, zipped

from stackbudget.data.downloads.transfer import Failure
from stackbudget.errors import InputError, InputWarning
from stackbudget.game.groups import Group
from stackbudget.reading.archives import NoSuchMember
from stackbudget.reading.games import read_game
from stackbudget.reading.lookup_tables import read_costs, read_groups, read_values
from stackbudget.reading.table import workbook as reader

MEDIA = ["bus", "web"]
RATES = dict.fromkeys(MEDIA, (0.5, 0.5))
COSTS = ["medium", "cost", "follower_cost"]
SHEET = "xl/worksheets/sheet1.xml"


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def edited(content, part, pattern, new):
    """The workbook with a change to its XML, for what openpyxl does not write."""
    parts = parts_of(content)
    parts[part], count = re.subn(pattern, new, parts[part])
    assert count
    return zipped(**parts)


def merged(rows, *ranges):
    tags = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    return edited(workbook(a=rows), SHEET, "</sheetData>", rf"\g<0><mergeCells>{tags}</mergeCells>")


def with_results(content, *results, part=SHEET):
    results = iter(results)
    return edited(content, part, "</f><v ?/?>(</v>)?", lambda _: f"</f><v>{next(results)}</v>")


def costs_of(path):
    return [tuple(map(float, pair)) for pair in read_costs(path, MEDIA).values()]


def test_rows_share_a_merged_cell(save):
    path = save(merged([COSTS, ["bus", 5, 2], ["web", 7]], "C2:C3"))
    assert costs_of(path) == [(5, 2), (7, 2)]
    path = save(
        merged([["medium", "group", "limit"], ["bus", "all", 1], ["web"]], "B2:B3", "C2:C3")
    )
    assert read_groups(path, MEDIA) == [Group("all", ("bus", "web"), 1)]
    path = save(merged([["ad", "user"], ["bus", "jo"], [None, "al"], ["web", "al"]], "A2:A3"))
    assert set(edges(read_game(path, rates=RATES))) == {("bus", "jo"), ("bus", "al"), ("web", "al")}


def test_a_merged_mark_covers_its_columns(save):
    path = save(merged([["user", *MEDIA], ["jo", "x"], ["al"], ["kim"]], "B2:C3"))
    assert set(edges(read_game(path, rates=RATES))) == {(u, v) for u in MEDIA for v in ("jo", "al")}


@pytest.mark.parametrize(
    ("rows", "ranges"),
    [
        ([["Our costs"], [], ["medium", "cost"], ["bus", 5], ["web", 7]], ["A1:B2"]),
        ([["medium", "cost"], ["bus", 5], ["web", 7]], ["B1:C1", "B2:C2", "B3:C3"]),
        ([["medium", "cost"], ["bus", 5], [], ["web", 7]], ["A2:A3", "B2:B3"]),
        ([["medium", "cost", "notes"], ["bus", 5, "ask"], ["web", 7]], ["C2:C1048576"]),
        (
            [["medium", "cost", "Rates"], [None, None, "p", "p_f"], ["bus", 5], ["web", 7]],
            ["A1:A2", "B1:B2", "C1:D1"],
        ),
    ],
)
def test_cells_merged_for_their_looks_change_nothing(save, rows, ranges):
    assert costs_of(save(merged(rows, *ranges))) == [(5, 5), (7, 7)]


def test_a_header_of_two_rows_is_named(save):
    rows = [["medium", "cost"], [None, "ours", "theirs"], ["bus", 5, 1], ["web", 7, 1]]
    with pytest.raises(InputError, match=r"line 2: .* header of two rows"):
        costs_of(save(merged(rows, "A1:A2", "B1:C1")))


def test_the_limits(save, monkeypatch):
    rows = [COSTS, ["bus", 5, 2], ["web", 7]]
    with pytest.raises(InputError, match="cell C2 is merged over more than the limit"):
        costs_of(save(merged(rows, "C2:XFD1048576")))
    monkeypatch.setattr(reader, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="more than the limit of 2 rows"):
        costs_of(save(workbook(a=rows)))


@pytest.mark.parametrize("size", [1, 2, 3])
def test_where_blocks_end_changes_nothing(save, monkeypatch, size):
    monkeypatch.setattr(reader, "_ROWS_IN_BLOCK", size)
    rows = [COSTS, ["bus", 5, 2], [], [], ["web", 7], [], [], ["Ask us"]]
    with pytest.warns(InputWarning, match="line 8: is a footer"):
        assert costs_of(save(merged(rows, "C2:C5"))) == [(5, 2), (7, 2)]


FORMULAS = workbook(a=[COSTS, ["bus", 5, "=B2/2"], ["web", 7, "=B3-7"]])


def test_a_formula_is_read_by_its_stored_result(save):
    assert costs_of(save(with_results(FORMULAS, 2.5, 0))) == [(5, 2.5), (7, 0)]
    empty_text = edited(FORMULAS, SHEET, '(<c r="C[23]")', r'\1 t="str"')
    assert costs_of(save(empty_text)) == [(5, 5), (7, 7)]


def test_a_formula_that_was_never_calculated_is_refused(save):
    for content in FORMULAS, with_results(FORMULAS, 0, 0):
        with pytest.raises(InputError, match=r"\(sheet 'a'\): cell C2 .* never calculated"):
            costs_of(save(content))


def test_results_of_zero_may_be_real(save):
    zeros = with_results(FORMULAS, 0, 0)
    calculated = edited(zeros, "xl/workbook.xml", 'fullCalcOnLoad="1"', "")
    two_sheets = workbook(a=[COSTS, ["bus", 5, "=0"], ["web", 7, "=0"]], b=[["=1+1"]])
    two_sheets = with_results(with_results(two_sheets, 0, 0), 2, part=SHEET.replace("1", "2"))
    for content in calculated, two_sheets:
        assert costs_of(save(content)) == [(5, 0), (7, 0)]


@pytest.mark.parametrize("broken", ["#N/A", "=A1"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["ad", "user"], ["web", None]),
        (["ad", "user", "reached"], ["web", "al", None]),
        (["user", "bus", "web"], ["al", 1, None]),
        (["user", "bus", "web"], [None, 1, 1]),
    ],
)
def test_a_broken_cell_that_we_read_is_named(save, header, row, broken):
    first = ["jo", 1, 0] if header[0] == "user" else ["bus", "jo", 1][: len(header)]
    content = workbook(a=[header, first, [broken if cell is None else cell for cell in row]])
    cause = "the error '#N/A'" if broken == "#N/A" else "a formula"
    with pytest.raises(InputError, match=f"cell {'ABC'[row.index(None)]}3 holds {cause}"):
        read_game(save(content), rates=RATES)


def test_an_error_is_no_group(save):
    with pytest.raises(InputError, match="cell B2 holds the error '#REF!'"):
        read_groups(save(workbook(a=[["medium", "group", "limit"], ["bus", "#REF!", 1]])), MEDIA)


@pytest.mark.parametrize("broken", ["#DIV/0!", "=1/0"])
def test_a_broken_cell_that_we_do_not_read_stops_nothing(save, broken):
    rows = [["medium", "cost", "notes"], [None, None, broken], ["bus", 5, broken]]
    rows += [["web", 7, None, broken], ["Total", broken], [None, None, broken]]
    with pytest.warns(InputWarning, match="no medium 'Total'"):
        assert costs_of(save(workbook(a=rows))) == [(5, 5), (7, 7)]


def test_hidden_rows_are_read_with_a_warning(save):
    book = openpyxl.Workbook()
    for row in ["Title"], ["ad", "user"], ["bus", "jo"], ["web", "jo"], [], ["web", "al"]:
        book.active.append(row)
    for line in 1, 4, 5, 6:
        book.active.row_dimensions[line].hidden = True
    book.save(path := save("", "a.xlsx"))
    with pytest.warns(InputWarning, match=r"line 4: is a hidden row.*\(also line 6\)$"):
        assert len(edges(read_game(path, rates=RATES))) == 3


def test_amounts_keep_15_digits_and_all_else_keeps_more(save):
    noisy, long = "3300.0000000000005", 12345678901234567
    rows = [["medium", "customer", "p", "p_f", "cost", "value"], [9.5, 9.5, 0.75, 0, 9.5, 9.5]]
    content = edited(workbook(a=[*rows, ["a", "a", 1, 1, 77, 1]]), SHEET, r">9\.5<", f">{noisy}<")
    content = edited(edited(content, SHEET, ">77<", f">{long}<"), SHEET, r"0\.75", str(0.1 + 0.2))
    path = save(content)
    assert edges(read_game(path))[noisy, noisy] == (0.1 + 0.2, 0)
    assert read_costs(path, [noisy, "a"]) == {noisy: (3300, 3300), "a": (long, long)}
    assert read_values(path, [noisy, "a"])[noisy] == 3300
    assert read_costs({"a": float(noisy)}, ["a"])["a"][0] == Decimal(noisy)


def test_dates_and_truth_values(save, graph_of):
    rows = [["ad", "user", "date", "reached"], ["bus", "jo", datetime(2024, 3, 2), True]]
    rows += [["web", "jo", datetime(2024, 3, 1), True], ["web", "al", datetime(2025, 1, 1), False]]
    with pytest.warns(InputWarning, match="1 row is left out"):
        assert graph_of(save(workbook(a=rows)), media=1, selection="recent").media == ["bus"]


def test_the_sheet_with_the_usual_names_wins(save):
    content = workbook(
        history=[["channel", "spend"], ["bus", 1], ["web", 1]],
        costs=[["medium", "cost"], ["bus", 5], ["web", 7]],
        survey=[["user", *MEDIA], ["jo", 1, 1]],
        reach=[["ad", "user"], ["web", "al"]],
    )
    assert costs_of(save(content)) == [(5, 5), (7, 7)]
    assert list(edges(read_game(save(content), rates={"web": (1, 1)}))) == [("web", "al")]


def test_a_refusal_that_names_one_sheet_says_that_the_others_were_tried(save):
    content = workbook(
        media=[["medium", "cost"], ["bus", 5]], people=[["user", "heads"], ["jo", 9]]
    )
    with pytest.raises(InputError, match="No other sheet has the columns either"):
        read_values(save(content), ["jo"])


def with_texts(rows, **texts):
    """A workbook in which each of these placeholders is replaced in the XML, as Excel stores it."""
    parts = parts_of(workbook(a=rows))
    for old, new in texts.items():
        parts = {name: xml.replace(old, new) for name, xml in parts.items()}
    return zipped(**parts)


@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ("bus_x000D_", "bus"),
        ("night_x000D_\nbus", "night bus"),
        ("caf_x00e9_", "café"),
        ("_xD83D__xDE8C_", "🚌"),
        ("a_x005F_x0041_", "a_x0041_"),
        ("300_x250_", "300_x250_"),
    ],
)
def test_escapes_in_text_are_decoded(save, stored, meant):
    content = with_texts([["ad", "user"], ["FIRST", "jo"]], FIRST=stored)
    assert read_game(save(content), rates={meant: (1, 1)}).media == (meant,)


def test_a_header_with_a_line_break_from_windows(save):
    rows = [["medium", "cost", "HIS"], ["bus", 5, 2], ["web", 7, 3]]
    assert costs_of(save(with_texts(rows, HIS="follower_x000D_\ncost"))) == [(5, 2), (7, 3)]


def test_shared_strings_in_several_fonts(save):
    """Excel keeps text apart from the sheet. The `rPh` is a hint on how to say it."""
    strings = (
        '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><si><r><t>b</t></r>'
        "<r><t>us_x000D_</t></r><rPh><t>basu</t></rPh></si></sst>"
    )
    content = workbook(a=[COSTS, [99, 5, 2], ["web", 7, 3]])
    content = edited(content, SHEET, 't="n"><v>99<', 't="s"><v>0<')
    path = save(zipped(**parts_of(content) | {"xl/sharedStrings.xml": strings}))
    assert costs_of(path) == [(5, 2), (7, 3)]


def test_a_strict_workbook_and_one_with_an_odd_style(save):
    rows = [COSTS, ["bus", 5, 2], ["web", 7, 3]]
    usual, strict = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
    spaces = {
        f"{usual}spreadsheetml/2006/main": f"{strict}spreadsheetml/main",
        f"{usual}officeDocument/2006/relationships": f"{strict}officeDocument/relationships",
    }
    no_fill = edited(workbook(a=rows), "xl/styles.xml", "<fill>.*?</fill>", "<fill/>")
    for content in with_texts(rows, **spaces), no_fill:
        assert costs_of(save(content)) == [(5, 2), (7, 3)]


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("style", ["mm-dd-yy", "d mmm yyyy"], ids=["built in", "custom"])
def test_a_date_is_read_as_the_day_that_it_shows(save, epoch, style):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in ["ad", "user"], ["bus", datetime(2024, 3, 2)]:
        book.active.append(row)
    book.active["B2"].number_format = style
    book.save(path := save("", "a.xlsx"))
    assert read_game(path, rates={"bus": (1, 1)}).customers == ("2024-03-02 00:00:00",)


@pytest.mark.parametrize("style", [27, 31, 36, 50, 58, 71, 81])
def test_a_date_in_a_built_in_format_of_east_asia_or_thailand(save, style):
    content = workbook(a=[["ad", "user"], ["bus", datetime(2024, 3, 2)]])
    content = edited(content, "xl/styles.xml", '<xf numFmtId="164"', f'<xf numFmtId="{style}"')
    assert read_game(save(content), rates={"bus": (1, 1)}).customers == ("2024-03-02 00:00:00",)


@pytest.mark.parametrize(
    ("kind", "members"),
    [
        ("ods", ["mimetype", "content.xml", "styles.xml", "META-INF/manifest.xml"]),
        ("xlsb", ["[Content_Types].xml", "xl/workbook.bin", "xl/worksheets/sheet1.bin"]),
        ("numbers", ["Index/Document.iwa", "Metadata/Properties.plist", "preview.jpg"]),
    ],
)
def test_another_kind_of_spreadsheet_is_named(save, kind, members):
    with pytest.raises(InputError, match=rf"\(\.{kind}\).* save it as \.xlsx or CSV"):
        costs_of(save(zipped(**dict.fromkeys(members, "?"))))


def test_two_threads_leave_the_warning_filters_alone(save, monkeypatch):
    """Both threads are in the midst of their workbooks at once, at every part that they open."""
    path, meet, seen = save(with_results(FORMULAS, 1, 1)), threading.Barrier(2), []
    open_part = zipfile.ZipFile.open

    def open_together(*arguments, **options):
        meet.wait(timeout=30)
        seen.append(list(warnings.filters))
        return open_part(*arguments, **options)

    before = list(warnings.filters)
    monkeypatch.setattr(zipfile.ZipFile, "open", open_together)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(costs_of, [path, path])) == [[(5, 1), (7, 1)]] * 2
    assert seen
    assert all(filters == before for filters in [*seen, warnings.filters])


@pytest.mark.parametrize(
    "error", [NoSuchMember("no file", part="costs"), Failure("cut", may_pass=True, wait=2)]
)
def test_our_errors_survive_pickling(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
