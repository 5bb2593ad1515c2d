import sys

import pytest
from reference import EXAMPLE_4_2

from stackbudget import cli


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = [("medium", "customer", "p", "p_f"), *EXAMPLE_4_2]
    (tmp_path / "game.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    (tmp_path / "edges.csv").write_text("a,b\ntv,1\ntv,2\nradio,2\ntv,1\n")

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["stackbudget", *arguments])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed

    return run
