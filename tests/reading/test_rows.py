"""The fast ways of reading against the plain ones, and the limits."""

import gzip
import io
import random
import tarfile
import zipfile

import numpy as np
import pytest

from stackbudget.errors import InputError
from stackbudget.reading import archives, cells
from stackbudget.reading.cells import Batch, Ids, pack
from stackbudget.reading.games import read_game
from stackbudget.reading.table import rows
from stackbudget.reading.table.schema import Schema

GAME = b"medium,customer,p,p_f\na,b,0.5,0.5\n"


def column(name, texts):
    return Batch("f", np.arange(1, len(texts) + 1), {name: pack([t.encode() for t in texts])})


@pytest.mark.filterwarnings("ignore::stackbudget.errors.InputWarning")
@pytest.mark.parametrize("separator", [",", "\t", " ", "::"])
def test_numpy_splits_as_the_csv_module_does(save, monkeypatch, separator):
    rng = random.Random(0)
    pieces = ["x", "12345678", "é", '"q"'] * 9 + [
        '"',
        '""',
        " ",
        "#",
        ":",
        "",
        "\t",
        "\n",
        "a",
        "b",
        "%",
        "--",
        "Total",
        "y" * 40,
    ]
    fast, answers = rows.split_by_numpy, []

    def read(path, split):
        monkeypatch.setattr(rows, "split_by_numpy", split)
        try:
            return [
                (line, batch.text("medium", at), batch.text("customer", at))
                for batch in rows.read_table(path, Schema({"medium": ["a"], "customer": ["b"]}))
                for at, line in enumerate(batch.lines)
            ]
        except InputError as error:
            return str(error)

    def noted(*arguments):
        answers.append(fast(*arguments))
        return answers[-1]

    for _ in range(300):
        lines = [
            ["".join(rng.choices(pieces, k=rng.choice([1, 1, 2]))) for _ in "acb"] for _ in "12"
        ]
        path = save("".join(separator.join(row) + "\n" for row in ["acb", *lines]))
        assert read(path, noted) == read(path, lambda *_: None), lines
    assert 20 < answers.count(None) < 290


def test_ids_that_share_a_slot_keep_their_own_numbers(monkeypatch):
    monkeypatch.setattr(cells, "_SLOT_BITS", 3)
    rng, ids = random.Random(0), Ids("id")
    batches = [[str(rng.randrange(40)) for _ in range(50)] for _ in range(5)]
    batches += [["7", "a longer id"], ["7", "x" * 200]]
    codes = [ids.encode(column("id", batch)) for batch in batches]
    names = ids.names("f")
    assert [[names[code] for code in each] for each in codes] == batches
    assert len(set(names)) == len(names)


def test_a_line_is_limited(save):
    wide = b"medium,customer,p,p_f\n" + b"a" * 3_000_000
    for content in wide, gzip.compress(wide):
        with pytest.raises(InputError, match="line 2: is longer than the limit of 1,000,000"):
            read_game(save(content))


def tarred(name, content, mode="w", **attributes):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=mode) as tar:
        info = tarfile.TarInfo(name)
        for key, value in ({"size": len(content)} | attributes).items():
            setattr(info, key, value)
        tar.addfile(info, io.BytesIO(content))
    return buffer.getvalue()


def zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda content: zipped("a", content),
        lambda content: zipped("xl/workbook.xml", content),
        lambda content: tarred("a", content, "w:gz"),
        lambda content: zipped("a.gz", gzip.compress(content)),
    ],
)
def test_the_unpacked_size_is_limited(save, monkeypatch, pack):
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED", 2**20)
    with pytest.raises(InputError, match=r"unpacks to more than 1 MiB.* plain text"):
        read_game(save(pack(GAME + b"\n" * 3_000_000)))


def test_a_bomb_is_refused_by_its_start_however_large_the_file(save, monkeypatch):
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED", 2**20)
    # The bomb must outgrow 200 times the 128 KiB that gzip reads ahead since Python 3.12.
    padding = gzip.compress(random.Random(0).randbytes(600_000))
    with pytest.raises(InputError, match="unpacks to more than"):
        read_game(save(gzip.compress(GAME + b",,,\n" * 15_000_000) + padding))


def test_packing_is_limited_in_depth(save):
    content = GAME
    for _ in range(archives.MAX_DEPTH):
        content = gzip.compress(content)
    assert read_game(save(content)).media == ("a",)
    with pytest.raises(InputError, match="packed more than"):
        read_game(save(gzip.compress(content)))


def test_damage_that_only_the_outer_checksum_shows(save):
    content = gzip.compress(tarred("a", GAME), compresslevel=0).replace(b"0.5,0.5", b"0.9,0.5")
    with pytest.raises(InputError, match="CRC"):
        read_game(save(content))


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_names_in_an_archive_lead_nowhere(save, tmp_path, monkeypatch, pack):
    for name in "../out.csv", str(tmp_path / "out.csv"):
        path = save(pack(name, GAME))
        monkeypatch.chdir(path.parent)
        assert read_game(path).media == ("a",)
        assert [found for found in tmp_path.rglob("*") if found.is_file()] == [path]


def test_a_link_in_an_archive_is_not_followed(save):
    outside = str(save(GAME, "outside.csv"))
    with pytest.raises(InputError, match="holds no data file"):
        read_game(save(tarred("a.csv", b"", type=tarfile.SYMTYPE, linkname=outside)))
