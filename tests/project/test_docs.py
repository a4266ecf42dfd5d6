"""Every example in the docs and the docstrings runs, and prints what it shows."""

import ast
import doctest
import importlib.util
import inspect
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import minimaxloc as ml

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "examples/README.md"]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def public_names():
    """Read from the sources, since a submodule may need an extra to be imported."""
    for name in dir(ml):
        if name not in ml._SUBMODULES and not name.startswith("_"):
            yield f"minimaxloc.{name}"
    for module in ml._SUBMODULES:
        source = Path(importlib.util.find_spec(f"minimaxloc.{module}").origin).read_text("utf-8")
        names = ast.literal_eval(re.search(r"^__all__ = (\[.*?\])", source, re.M | re.S)[1])
        yield from (f"minimaxloc.{module}.{name}" for name in names)


PUBLIC = list(public_names())


def docstring_of(found):
    """The one that the reference shows, which for a compiled function is that of its stub."""
    if found is not ml.simd_path:
        return inspect.getdoc(found)
    stub = ast.parse((ROOT / "src/minimaxloc/_kernels/simd/_simd.pyi").read_text("utf-8"))
    return next(ast.get_docstring(n) for n in stub.body if getattr(n, "name", "") == "simd_path")


def generated(page):
    return re.findall(r"^::: (\S+)", page.read_text("utf-8"), re.M)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pytest.fixture
def as_in_a_clone(tmp_path, monkeypatch):
    for extra in (
        "bokeh",
        "dask.array",
        "geopandas",
        "highspy",
        "matplotlib",
        "osmnx",
        "pyproj",
        "sklearn",
    ):
        pytest.importorskip(extra)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PYTHONPATH", str(Path(ml.__file__).parents[1]))
    monkeypatch.chdir(tmp_path)


@pages_with("pycon")
def test_python_examples(page, as_in_a_clone):
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert result.attempted > 0
    assert result.failed == 0


@pages_with("console")
def test_command_examples(page, as_in_a_clone):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, shown = example.split("\n", 1)
        program, *arguments = shlex.split(command)
        start = {"minimaxloc": ["-m", "minimaxloc"], "python": []}[program]
        result = subprocess.run([sys.executable, *start, *arguments], capture_output=True)
        printed = result.stdout.decode()
        assert result.returncode == 0, result.stderr
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), printed


def test_no_python_example_escapes_the_tests():
    assert [page.name for page in PAGES if blocks(page, "(?:python|py)")] == []


def test_docstring_examples(as_in_a_clone):
    names = ["minimaxloc", *(m.name for m in pkgutil.walk_packages(ml.__path__, "minimaxloc."))]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    results = [doctest.testmod(module, optionflags=FLAGS) for module in modules]
    assert sum(result.attempted for result in results) > 5
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs + generated(path), target


def test_the_reference_has_everything_public():
    listed = {name for page in ROOT.glob("docs/api*.md") for name in generated(page)}
    assert [name for name in PUBLIC if name not in listed] == []


@pytest.mark.skipif(not (ROOT / "mkdocs.yml").exists(), reason="needs the repository")
def test_every_page_is_in_the_site():
    listed = re.findall(r"[\w-]+\.md$", (ROOT / "mkdocs.yml").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(page.name for page in ROOT.glob("docs/*.md"))


@pytest.mark.parametrize("name", PUBLIC)
def test_public_functions_have_an_example_that_runs(name, as_in_a_clone):
    module_name, _, short_name = name.rpartition(".")
    module = importlib.import_module(module_name)
    found = getattr(module, short_name)
    text = docstring_of(found)
    assert text
    if inspect.isclass(found) and ">>>" not in text:
        return
    _, heading, examples = text.partition("\nExamples:\n")
    assert heading
    assert f"{short_name}(" in examples
    # `doctest.testmod` misses those that are loaded late, or that give another module as theirs.
    test = doctest.DocTestParser().get_doctest(text, {**vars(module)}, name, name, 0)
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert result.attempted > 0
    assert result.failed == 0
