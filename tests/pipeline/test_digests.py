import ast
from pathlib import Path

from stackbudget.pipeline.digests import _imports, code_checksums, code_digest, digest
from stackbudget.pipeline.software import PACKAGE, ROOT


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder / next(iter(files))


def test_imports_are_followed_wherever_they_stand(tmp_path):
    main = write(
        tmp_path,
        {
            "main.py": "import json, first\n"
            "def late():\n    from kit import second\n"
            "if TYPE_CHECKING:\n    import only_for_types\n",
            "first.py": "import main\nfrom stackbudget.errors import InputError\n",
            "kit/__init__.py": "",
            "kit/second.py": "from kit.third import name\n",
            "kit/third.py": "not python (",
            "only_for_types.py": "",
            "unused.py": "",
        },
    )
    used = "main.py", "first.py", "kit/__init__.py", "kit/second.py", "kit/third.py"
    expected = {tmp_path / name for name in used} | {PACKAGE / "errors.py"}
    assert set(map(Path, code_checksums(main, roots=[tmp_path]))) == expected


def imported(node):
    """By Python's own parser."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "a relative import would not be followed"
        yield from [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


def test_every_import_of_our_own_code_is_found():
    files = [*PACKAGE.rglob("*.py"), *ROOT.glob("scripts/*.py")]
    for source in map(Path.read_bytes, files):
        assert set(imported(ast.parse(source))) <= set(map(".".join, _imports(source)))
    assert len(files) > 100


def test_a_folder_counts_with_its_templates_but_not_its_caches(tmp_path):
    write(tmp_path, {"page.py": "", "templates/page.html": "<p>"})
    before = code_digest(tmp_path)
    caches = [f"__pycache__/page.{kind}" for kind in ("pyc", "nbi", "1.nbc", "nbi.tmp.3f")]
    write(tmp_path, dict.fromkeys([*caches, ".page.py.swp"], "x"))
    assert code_digest(tmp_path) == before
    write(tmp_path, {"templates/page.html": "<b>"})
    assert code_digest(tmp_path) != before


def test_moving_code_keeps_its_digest(tmp_path):
    files = {"main.py": "import other", "other.py": "x = 1"}
    assert code_digest(write(tmp_path / "a", files)) == code_digest(write(tmp_path / "b", files))


def test_a_digest_sees_values_but_not_the_order_of_keys():
    assert digest({"a": 1, "b": 2}) == digest({"b": 2, "a": 1}) != digest({"a": 2, "b": 1})
