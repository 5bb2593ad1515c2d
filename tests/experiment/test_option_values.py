import json

import pytest
from snakemake.cli import parse_config
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from stackbudget.experiment.option_values import with_typed_options


@pytest.fixture
def read(tmp_path):
    """The config as Snakemake merges it from files with these texts, and then as we type it."""

    def read(*texts, entries=()):
        merged, files = {}, [tmp_path / f"{at}.yaml" for at in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text, encoding="utf-8")
            update_config(merged, load_configfile(file))
        update_config(merged, parse_config(entries))
        return with_typed_options(merged, files, entries)

    return read


def same(one, other):
    """In Python 1 == 1.0 == True."""
    return json.dumps(one) == json.dumps(other)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *{"1e-3": 0.001, "-2E5": -2e5, "1.5e3": 1500.0, ".5e1": 5.0, "1.0e-3": 0.001}.items(),
        *{"3": 3, "-3": -3, "0": 0, "0.1": 0.1, "1_000": 1000, "0x10": 16}.items(),
        *{"false": False, "True": True, "no": False, "null": None, "~": None}.items(),
        *{"'1e-3'": "1e-3", '"false"': "false", "'3'": "3", "!!str 1e-3": "1e-3"}.items(),
        *{"fast": "fast", "e5": "e5", "1e": "1e", "1e999": "1e999", "a b": "a b"}.items(),
        ("[1e-3, '1e-3', {deep: [true]}]", [0.001, "1e-3", {"deep": [True]}]),
    ],
)
def test_a_file_and_the_command_line_give_the_same_value(read, typed, meant):
    value = f"[{{name: mine, options: {{x: {typed}}}}}]"
    for config in read(f"plugins: {value}"), read(entries=[f"plugins={value}"]):
        assert same(config["plugins"][0]["options"]["x"], meant)


@pytest.mark.parametrize("typed", ["007", "1:30", "2026-01-31"])
def test_what_yaml_would_garble_stays_text_after_config(read, typed):
    config = read(entries=[f"activation={{options: {{x: {typed}}}}}"])
    assert config["activation"]["options"]["x"] == typed


@pytest.mark.parametrize("section", ["plugins", "rivals", "datasets", "recapture"])
def test_every_kind_of_function_gets_numbers_and_nothing_else_changes(read, section):
    value = "[{name: 1e5, require: [1e3], options: {x: 1e3}}]"
    for config in read(f"{section}: {value}"), read(entries=[f"{section}={value}"]):
        assert same(config[section], [{"name": "1e5", "require": ["1e3"], "options": {"x": 1e3}}])


def test_the_quotes_of_the_layer_that_wins_count(read):
    bare, quoted = (f"{{options: {{x: {x}}}}}" for x in ("1e-3", "'1e-3'"))
    for first, last, meant in (bare, quoted, "1e-3"), (quoted, bare, 0.001):
        files = f"activation: {first}", f"activation: {last}"
        for config in read(*files), read(files[0], entries=[f"activation={last}"]):
            assert config["activation"]["options"]["x"] == meant


def test_json_aliases_and_block_text_keep_their_meaning(read):
    assert (
        read('{"activation": {"options": {"x": "1e-3"}}}')["activation"]["options"]["x"] == "1e-3"
    )
    config = read(
        "activation:\n  options:\n    a: &rate 1e-3\n    b: *rate\n    c: >-\n      1e-3\n"
    )
    assert config["activation"]["options"] == {"a": 0.001, "b": 0.001, "c": "1e-3"}
