import ast
import io
import re
import sys
from graphlib import TopologicalSorter

import pytest

import kmeans_analysis as ka
from kmeans_analysis import progress
from tests.helpers import ROOT, SIX, run_python

PACKAGE = ROOT / "kmeans_analysis"
# A module may import from its own layer and those before it.
LAYERS = [
    {"version", "checks", "rng", "atomic", "progress"},
    {"engine"},
    {"features", "space", "trace", "rows", "simulation"},
    {"lazy"},
    {"printing", "result", "fitting", "mirrors", "tidiers"},
    {"selection"},
    {"graphics"},
    {"files"},
    {"cli", "__init__", "__main__"},
]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1]
            for name in [node.module] if node.module else [alias.name for alias in node.names]:
                target = base.joinpath(*name.split("."))
                yield target / "__init__.py" if target.is_dir() else target.with_suffix(".py")


def test_imports_run_one_way():
    def layer(path):
        top = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        return next(place for place, names in enumerate(LAYERS) if top in names)

    graph = {path: set(imports_of(path)) for path in PACKAGE.rglob("*.py")}
    assert not [(a, b) for a in graph for b in graph[a] if layer(b) > layer(a)]
    assert set(TopologicalSorter(graph).static_order()) == set(graph)  # a cycle would raise


def test_every_public_name_loads_and_is_visible_to_type_checkers():
    tree = ast.parse((PACKAGE / "__init__.py").read_text())
    typed = {
        alias.asname
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert typed - {None, "__version__"} == set(ka.__all__)
    assert all(getattr(ka, name).__doc__ for name in ka.__all__)


def test_heavy_libraries_load_only_when_needed():
    code = """
import sys, kmeans_analysis as ka, kmeans_analysis.cli
print("numpy" in sys.modules)
ka.silhouette(ka.kmeans(ka.five_gaussians()[["X1", "X2"]], 5))
print({"numba", "dask", "plotnine", "matplotlib", "sklearn"} & set(sys.modules))
"""
    assert run_python(code) == "False\nset()"


def test_large_fits_work_without_the_extras():
    code = """
import sys
sys.modules.update(dict.fromkeys(["numba", "dask", "distributed", "openpyxl"]))
import kmeans_analysis as ka
from tests.helpers import blobs
x = blobs(100_000, 10, 20, apart=9)
print(ka.kmeans(x, 20, init=x[:20], algorithm="lloyd").size.unique())
"""
    assert run_python(code, cwd=ROOT) == "[5000]"


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(on_terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: on_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "SECONDS_BEFORE_SHOWING", 0)
    ka.compare(SIX, 2, runs=2)
    assert ("comparing starts" in screen.getvalue()) == on_terminal


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_docs_run_and_their_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, names)
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    if not (ROOT / "outputs" / "README.md").exists():  # after `make clean`
        links = [link for link in links if "outputs/" not in link]
    assert not [link for link in links if not (page.parent / link).exists()]
