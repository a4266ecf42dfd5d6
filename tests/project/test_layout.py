"""The rules of the layout that import-linter cannot see. It reads no Cython, and lets a package
and its own modules import each other."""

import ast
import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCE, CYTHON = ROOT / "src/minimaxloc", ROOT / "cython/minimaxloc/_kernels"
PYTHON_FILES = sorted(SOURCE.rglob("*.py"))
CYTHON_FILES = sorted([*CYTHON.rglob("*.pyx"), *CYTHON.rglob("*.pxd")])
STUBS = sorted(SOURCE.rglob("*.pyi"))
MOST_MODULES = 15


def name_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts[1:]
    return ".".join(parts).removesuffix(".__init__")


MODULES = {name_of(path) for path in PYTHON_FILES + CYTHON_FILES}


def python_imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            for alias in node.names:
                member = f"{node.module}.{alias.name}"
                yield member if member in MODULES else node.module


def cython_imports(path):
    found = re.findall(r"^\s*(?:from|c?import) +(minimaxloc[\w.]*)", path.read_text("utf-8"), re.M)
    return set(found) - {name_of(path)}


def docstring_of(package):
    return ast.get_docstring(ast.parse((package / "__init__.py").read_text("utf-8"))) or ""


def test_no_module_imports_itself_by_way_of_others():
    graph = defaultdict(set)
    for path in PYTHON_FILES:
        graph[name_of(path)].update(python_imports(path))
    for path in CYTHON_FILES:
        graph[name_of(path)].update(cython_imports(path))
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= MODULES


@pytest.mark.parametrize("folder", sorted({path.parent.name for path in CYTHON_FILES}))
def test_kernels_import_only_the_folders_that_their_docstring_names(folder):
    permission = docstring_of(SOURCE / "_kernels" / folder).partition("may import")[2]
    allowed = {folder, *re.findall(r"`(\w+)`", permission)}
    modules = {name_of(path) for path in CYTHON_FILES if path.parent.name in allowed}
    for path in CYTHON_FILES:
        if path.parent.name == folder:
            assert cython_imports(path) <= modules, path.name


def test_a_folder_fits_on_a_screen():
    folders = defaultdict(set)
    for path in PYTHON_FILES + STUBS + CYTHON_FILES:
        folders[path.parent].add(path.stem)
    assert [folder for folder, names in folders.items() if len(names) > MOST_MODULES] == []


def test_compiled_modules_have_stubs_if_python_calls_them_and_none_is_empty():
    compiled = {name_of(path) for path in CYTHON.rglob("*.pyx")}
    called = {name for path in PYTHON_FILES for name in python_imports(path)} & compiled
    assert called <= set(map(name_of, STUBS)) <= compiled
    declarations = ast.FunctionDef | ast.ClassDef | ast.AnnAssign
    for stub in STUBS:
        body = ast.parse(stub.read_text("utf-8")).body
        assert any(isinstance(node, declarations) for node in body), stub.name
