"""Every tutorial runs in a kernel, and its output bears out its prose."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tests.browser.harness import private_environment

ROOT = Path(__file__).parents[1]
TUTORIALS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# `after` makes the changes that the prose asks the reader for.
HELPERS = """
def after(explorer, **changes):
    for name, value in changes.items():
        setattr(explorer.state, name, value)
    return explorer.result

def verdict(explorer, **changes):
    return rw.diagnose(after(explorer, **changes)).verdict
"""
CLAIMS = {
    "1": [
        "'too little smoothing' in verdict(ex, window=2)",
        "'too much smoothing' in verdict(ex, window='fixed')",
        "fit.seasonal['1960-07-01'] > fit.seasonal['1949-07-01']",
        "fit.multiplicative",
        "round(changes.loc['1960-09-01', 'observed']) == -16",
        "abs(changes.loc['1960-09-01', 'adjusted']) < 3",
    ],
    "2": [
        "fit.details.movement.shapes[1].abs().idxmax() == 'Dec'",
        "(moved := fit.details.movement.sizes[1])['2015-01-01'] > moved['2005-01-01'] + moved.std()",
        "verdict(ex, window='fixed') == 'Seasonality remains'",
        "(line := sizes['alpha 1,000,000']).diff().diff().abs().max() < 0.01 * line.std()",
        "(miss := sizes.sub(sizes['alpha 0.01'], axis=0).std()).iloc[2] < 0.6 * miss.iloc[1]",
    ],
    "3": [
        "model.params['Weekday'] < 0 < model.params['Easter[1]']",
        "'AO1951.May' in model.outliers",
        "strike.result.seasonal['1997-08-01'] == august.loc['1997-08-01', 'ignored']",
        "(august['ignored'] < august['named'] - 5)['1994':'2000'].all()",
    ],
    "4": [
        "all((rw.adjust(y, m).adjusted / ex.result.adjusted - 1).abs().mean() < 0.01 "
        "for m in methods.values())",
        "(gap := abs(ex.result.adjusted / after(ex, window='fixed').adjusted - 1))[60:84].mean() < 0.5 * "
        "min(gap[:12].mean(), gap[-12:].mean())",
        "pd.Timestamp('1955') in fits['RSVD'].details.breaks",
        "errors.idxmin() == 'RSVD'",
        "(july.diff().loc['1955-07-01', ['X-11', 'SEATS']] < 0.8 * july['truth'].diff().max()).all()",
    ],
    "5": [
        "verdict(ex) == 'Seasonality remains'",
        "(acf := rw.diagnostics.acf(ex.result)).values[[4, 8]].min() > acf.bound",
        "rw.diagnose(after(ex, window='auto')).grade == 'pass'",
        "result.table.loc[['Adjusted months', 'Indirect quarters'], 'seasonal'].tolist() == [False, True]",
        "not rw.reconcile(shipments.result, weight=0).adequate",
        "result.adequate and full.pattern_left < result.pattern_left",
    ],
    "6": [
        "list(fit.seasonals) == [7, 365.25] and gasoline.result.spec.period == 52.18",
        "by_day.idxmin() == 'Sunday' and by_day['Saturday'] < 0.85",
        "fit.calendar['2014-11-27'] < 0.7",
        "november['adjusted'].min() > 0.85 * november['adjusted'].mean()",
        "(year := gasoline.result.seasonal)['2015-06':'2015-08'].mean() > year['2015-12':'2016-02'].mean()",
    ],
    "7": [
        "batch.status.index[0] == 'newcomer' and len(batch) == 14",
        "(total.indirect / total.direct - 1).abs().mean() < 0.001",
        "ex.state.tab == 'All series'",
        "max(batch, key=lambda name: (batch[name].observed / batch[name].adjusted).std()) == 'construction'",
    ],
    "8": [
        "after(ex, breaks=True).details.breaks == (pd.Timestamp('2011'),)",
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
    notebook.cells.append(nbformat.v4.new_code_cell(HELPERS + checks))
    client = NotebookClient(notebook, timeout=600, store_widget_state=False)
    client.execute(cwd=str(tmp_path), env=private_environment(tmp_path / "jupyter"))
    outputs = [(cell.source, output) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for _, output in outputs if output.get("name") == "stderr"] == []
    assert any("application/vnd.jupyter.widget-view+json" in output.get("data", ()) for _, output in outputs)
    pictured = [source for source, output in outputs if "image/png" in output.get("data", ())]
    drawing = [cell.source for cell in notebook.cells if re.search(r"\.plot\(.*\);?$", cell.source)]
    assert [source for source in drawing if pictured.count(source) != 1 and "savefig" not in source] == []


def test_there_are_eight():
    assert [path.name[0] for path in TUTORIALS] == list(CLAIMS)
