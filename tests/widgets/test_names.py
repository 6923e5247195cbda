import pytest
from hypothesis import given
from hypothesis import strategies as st

import rsvd_widgets as rw
from rsvd_widgets.widgets.names import short_names
from tests.reference_data import shared_path

CPI = "{} ; All groups CPI ; {} ;"


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        ([], []),
        (["Retail sales: food"], ["Retail sales: food"]),
        (["airline", "couriers"], ["airline", "couriers"]),
        (["Sales of food, total", "Sales of fuel, total"], ["Sales of food", "Sales of fuel"]),
        (["Retail sales food (in $ m)", "Retail sales fuel (in $ m)"], ["food", "fuel"]),
        (["Exports (in $ m)", "Exports (in t)"], ["(in $ m)", "(in t)"]),
        (["nsa_food_total", "nsa_fuel_total"], ["food", "fuel"]),
        (["store1", "store2"], ["store1", "store2"]),
        (["Jobs ; New South Wales ;", "Jobs ; New Zealand ;"], ["New South Wales", "New Zealand"]),
        (["Sales", "Sales online"], ["Sales", "Sales online"]),
        (
            [("AU", "NSW", "food"), ("AU", "NSW", "fuel"), ("AU", "Vic", 3)],
            ["NSW, food", "NSW, fuel", "Vic, 3"],
        ),
        ([1, "1", 2], ["1", "'1'", "2"]),
        (["a ; b", "a | b", "a ; c"], ["a ; b", "a | b", "c"]),
        (
            [
                CPI.format(what, city)
                for what in ("Index Numbers", "Percentage Change")
                for city in ("Perth", "Darwin")
            ],
            [
                f"{city}, {what}"
                for what in ("Index Numbers", "Percentage Change")
                for city in ("Perth", "Darwin")
            ],
        ),
    ],
)
def test_labels(names, labels):
    assert short_names(names) == dict(zip(names, labels, strict=True))


def test_the_cities_of_the_australian_cpi():
    names = rw.read_table(shared_path("files/abs_cpi_data1_extract.xlsx")).columns
    assert list(short_names(names).values()) == [name.split(" ; ")[2].strip(" ;") for name in names]


NAMES = st.text("ab ;_,(1'", max_size=8) | st.integers(0, 2)


@given(st.lists(NAMES | st.tuples(NAMES, NAMES) | st.tuples(), unique=True))
def test_labels_are_distinct_and_never_blank(names):
    labels = short_names(names)
    assert list(labels) == names
    assert len(set(labels.values())) == len(names)
    assert all(label.strip() for label in labels.values())
