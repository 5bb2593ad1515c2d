from decimal import Decimal

import pytest

from stackbudget.errors import InputError, InputWarning
from stackbudget.plans.terms import parse_budget, parse_range
from stackbudget.reading.money import Amounts, parse_money

SPELLINGS = {
    "1200": ["1200", "1 200", "1\u202f200 €", "1'200", "$1,200", "1.2E+03", "1200.", "USD 1200",
             "US$1,200", "1.2k", "1,2 K€", "1200kr"],
    "1200.5": ["1,200.50", "$1,200.50", "1.200,50 €", "1200,5", "１２００．５円", "R$ 1.200,50"],
    "1200000": ["1,200,000", "1.200.000", "1 200 000 zł", "₹12,00,000", "1200000円"],
    "2400000": ["2.4M", "$2.4MM", "2,4 m", "£2.4m", "2.4mn", "2,4 M€", "2.4 MEUR", "2.4M US$"],
    "5": ["5 MX$", "5MXN", "5 MOP$", "5 MYR"],
    "0.125": ["0.125", "0,125", ".125", "1.25e-1"],
    "1200.125": ["1200.125", "1200,125"],
    "0": ["0", "-0", "$0.00", " $ -   ", "- €"],
    "123456789012345678901234567890.01": ["123,456,789,012,345,678,901,234,567,890.01"],
}  # fmt: skip


@pytest.mark.parametrize("amount", SPELLINGS)
def test_one_amount(amount):
    assert {parse_money(text) for text in SPELLINGS[amount]} == {Decimal(amount)}


@pytest.mark.parametrize(
    ("cause", "texts"),
    [
        (
            "may be 1200 or 1.2, .* plain number: 1200, or .* 1.2000",
            ["1,200", "1.200", "1,200 €", "$1.200", "R$1,200"],
        ),
        ("is negative", ["-5", "−5", "-$5", "$-5", "($5.00)", "$(1,200)"]),
        (
            "is not an amount",
            [
                "",
                "12bn",
                "1e3M",
                "5MMM",
                "-",
                "1e3k",
                "3 Mio",
                "5%",
                "nan",
                "inf",
                "1,20,0",
                "1 2",
                "(5",
                "1_0",
            ],
        ),
        ("is too large", ["1e999"]),
    ],
)
def test_what_is_no_plain_amount(cause, texts):
    for text in texts:
        with pytest.raises(InputError, match=cause):
            parse_money(text)


@pytest.mark.parametrize(
    ("other", "amount"),
    [("3.50", "1200"), ("1,000,000", "1200"), ("3,50", "1.2"), ("1.000.000", "1.2")],
)
def test_the_column_decides(other, amount):
    assert Amounts(["1,200", "n/a", other])["1,200"] == Decimal(amount)


@pytest.mark.parametrize("others", [["950"], ["1.300"], ["3.50", "3,50"]])
def test_a_column_that_does_not_decide(others):
    with pytest.raises(InputError, match="may be 1200 or"):
        Amounts(["1,200", *others])["1,200"]


def test_two_currencies_are_not_added_up():
    with pytest.raises(InputError, match=r"'5 €' is in €, but others are in \$"):
        Amounts(["$5", "5 €"])["5 €"]


def test_m_beside_mm_is_refused_as_it_then_means_thousands():
    assert Amounts(["300k", "1.2MM"])["1.2MM"] == 1_200_000
    with pytest.raises(InputError, match=r"'300M' is in doubt.* M means thousands"):
        Amounts(["300M", "1.2MM"])["300M"]
    with pytest.raises(InputError, match="M means thousands"):
        parse_range("1M..2MM", in_money=True)


def test_millions_in_a_range():
    assert parse_range("800k..1.5M", in_money=True) == (800_000, 1_500_000)
    for given, meant in ("1..2M", "1,000,000, write 1M"), ("800..1.5M", "800,000, write 800k"):
        with pytest.warns(InputWarning, match=f"only its top has an M. If it starts at {meant}"):
            parse_range(given, in_money=True)


@pytest.mark.parametrize("rest", [".5M", "0M", ".5k"])
def test_what_a_shell_leaves_of_an_amount_in_dollars(rest):
    with pytest.warns(InputWarning, match="the shell took it"):
        parse_budget(rest, in_money=True)
