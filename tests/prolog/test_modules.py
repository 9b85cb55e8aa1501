import re
import subprocess

import pytest
from support import ROOT


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/prolog").glob("*.plt")), ids=lambda p: p.name
)
def test_plunit(path):
    goal = f"load_files('{path}', []), run_tests"
    result = subprocess.run(
        ["swipl", "--on-error=status", "--on-warning=status", "-g", goal, "-t", "halt"],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
    )
    assert result.returncode == 0, result.stderr
    assert "passed" in result.stderr + result.stdout


@pytest.mark.parametrize(
    "path", sorted([*ROOT.glob("prolog/**/*.pl"), *ROOT.glob("bridge/*.pl")]), ids=lambda p: p.name
)
def test_every_export_has_pldoc(path):
    text = path.read_text()
    exports = re.findall(r"(\w+)/\d", text[: text.index("]).")])
    assert exports
    assert [name for name in exports if not re.search(rf"%!  {name}[( ]", text)] == []
