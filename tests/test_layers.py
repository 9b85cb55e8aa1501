"""The import contract orders the folders. These hold within them."""

import graphlib
import itertools

import grimp
import pytest

from pylearners.formats import FORMATS
from pylearners.learners import LEARNERS


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("pylearners", cache_dir=None)


def test_no_module_lies_on_an_import_circle(graph):
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert "pylearners.bridge.terms" in imports
    assert set(graphlib.TopologicalSorter(imports).static_order()) == graph.modules


@pytest.mark.parametrize(("folder", "names"), [("learners", LEARNERS), ("formats", FORMATS)])
def test_no_entry_of_a_registry_imports_another(graph, folder, names):
    for first, second in itertools.permutations(names, 2):
        importer, imported = (f"pylearners.{folder}.{each}" for each in (first, second))
        assert not graph.direct_import_exists(
            importer=importer, imported=imported, as_packages=True
        )
