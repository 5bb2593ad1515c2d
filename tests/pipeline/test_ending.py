import pytest

from stackbudget.pipeline.ending import retry_command


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("env/stackbudget run -C seed=1", "env/stackbudget run retry -C seed=1"),
        ("env/stackbudget run retry -F -c2", "env/stackbudget run retry -c2"),
        ("env/snakemake --forcerun solve score --cores 2", "env/snakemake retry --cores 2"),
        ("lib/snakemake/__main__.py tables", "python -m snakemake retry tables"),
    ],
)
def test_the_command_to_retry_keeps_the_config_and_forces_nothing_else(typed, shown):
    assert retry_command(typed.split()) == shown
