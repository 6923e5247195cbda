"""Every tutorial runs in a kernel, and its output bears out its prose."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tests.browser.harness import private_environment

ROOT = Path(__file__).parents[1]
TUTORIALS = sorted((ROOT / "notebooks").glob("*.ipynb"))
CLAIMS = {
    "1": [
        "fit.multiplicative",
        "round(changes.loc['1960-09-01', 'observed']) == -16",
        "abs(changes.loc['1960-09-01', 'adjusted']) < 3",
    ],
    "2": [
        "fixed.seasonal['2004-12-01'] > moving.seasonal['2004-12-01']",
        "fixed.seasonal['2018-12-01'] < moving.seasonal['2018-12-01']",
        "moving.details.patterns.loc['Dec', 1] ** 2 > 0.5",
        "sizes[1e6].diff().diff().abs().max() < 0.01 * sizes[1e6].std()",
        "both.diff(axis=1).iloc[:, 1].std() < 0.5 * (sizes[1e6] - sizes[0.01]).std()",
    ],
    "3": [
        "model.params['Weekday'] < 0 < model.params['Easter[1]']",
        "'AO1951.May' in model.outliers",
        "(august['ignored'] < august['named'] - 5)['1994':'2000'].all()",
    ],
    "4": [
        "gaps.abs().mean().max() < 1 and gaps.diff(axis=1).abs().mean().max() < 1",
        "pd.Timestamp('1955') in fits['RSVD'].details.breaks",
        "errors.idxmin() == 'RSVD'",
        "(july.diff().loc['1955-07-01', ['X-11', 'SEATS']] < 0.8 * july['truth'].diff().max()).all()",
    ],
    "5": [
        "rw.diagnose(poor).seasonal and not rw.diagnose(fit).seasonal",
        "quarters.seasonal and not months.seasonal",
        "result.adequate and full.pattern_left < result.pattern_left",
    ],
    "6": [
        "list(fit.seasonals) == [7, 365.25] and gasoline.spec.period == 52.18",
        "by_day.idxmin() == 'Sunday' and by_day['Saturday'] < 0.85",
        "fit.calendar['2014-11-27'] < 0.7",
        "november['adjusted'].min() > 0.85 * november['adjusted'].mean()",
        "gasoline.seasonal['2015-06':'2015-08'].mean() > gasoline.seasonal['2015-12':'2016-02'].mean()",
    ],
    "7": [
        "batch.status.index[0] == 'newcomer' and len(batch) == 14",
        "(total.indirect / total.direct - 1).abs().mean() < 0.001",
        "ex.state.tab == 'All series'",
    ],
    "8": [
        "((means - PUBLISHED) / errors).abs().max(axis=None) < 3",
        "means['no breaks'].is_monotonic_increasing",
        "means['breaks'].iloc[-1] < 1.1 * means['breaks'].iloc[0]",
        "(means.idxmin(axis=1) == 'default').all()",
        "false_breaks['default'] <= 1 and false_breaks['breaks'] >= 5",
    ],
}


@pytest.mark.parametrize("path", TUTORIALS, ids=lambda path: path.stem)
def test_tutorial(path, tmp_path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    prose = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert all((path.parent / link).exists() for link in re.findall(r"\]\((.*?)\)", prose))
    checks = "\n".join(f"assert {claim}, {claim!r}" for claim in CLAIMS[path.name[0]])
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    client = NotebookClient(notebook, timeout=600, store_widget_state=False)
    client.execute(cwd=str(tmp_path), env=private_environment(tmp_path / "jupyter"))
    outputs = [(cell.source, output) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for _, output in outputs if output.get("name") == "stderr"] == []
    pictured = [source for source, output in outputs if "image/png" in output.get("data", ())]
    drawing = [cell.source for cell in notebook.cells if re.search(r"\.plot\(.*\);?$", cell.source)]
    assert [source for source in drawing if pictured.count(source) != 1 and "savefig" not in source] == []


def test_there_are_eight():
    assert [path.name[0] for path in TUTORIALS] == list(CLAIMS)
