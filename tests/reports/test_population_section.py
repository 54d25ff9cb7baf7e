import re

import pytest

from tests.reports import render
from tests.reports.examples import FORMULA
from tests.reports.reading import Page, opened, points


@pytest.fixture
def result(made):
    return made("populations")


def populations(result):
    return {each["population"]: each for each in result["refresh"]["populations"]["columns"]["type"]}


def cell(population, model, fitted_on=None):
    return next(
        each for each in population["models"] if (each["model"], each["fitted_on"]) == (model, fitted_on)
    )


def test_each_population_gets_its_answer_in_a_sentence(result):
    result["refresh"]["populations"]["left_out"]["type"] = 3
    *_, smallest = populations(result).values()
    text, found = Page(render.comparison(result)).text, populations(result)
    rivals = {"champion": "the champion", "challenger": "the whole-book challenger"}
    for name, answer in {"card": "Yes", "mortgage": "No", "car": "Unproven"}.items():
        rival = cell(found[name], found[name]["against"])
        gain, low, high = (points(rival[key]) for key in ("loss", "loss_low", "loss_high"))
        assert (
            f"{answer}: a local model's gain over {rivals[rival['model']]} is {gain} points of Gini ({low} to {high})"
            in text
        )
    imports = [
        (each["loss"], each["loses"], f"the {each['fitted_on']} model on {name}")
        for name, population in found.items()
        for each in population["models"]
        if each["model"] == "local" and each["loss"] is not None
    ]
    (largest, _, where), losing = max(imports), sum(loses for _, loses, _ in imports)
    for part in (
        "A scorecard of its own would rank materially better for type = card.",
        f"The champion does lose {100 * cell(found['mortgage'], 'champion')['loss']:.1f} points here, "
        "but that alone argues for a new model, not for a local one.",
        f"Not judged: {smallest['reason'].rstrip('.')}.",
        f"in {losing} of 6 tests. The largest loss is {100 * largest:.1f} points of Gini, by {where}.",
        "Not measured: 3 smaller populations.",
    ):
        assert part in text


def test_a_populations_name_stays_text(result):
    assert "<script>" not in render.comparison(result)
    *_, smallest = populations(result).values()
    # Its label is in quotes, without which a spreadsheet could take it for a formula.
    assert smallest["population"] == f"'{FORMULA}'"
    smallest["population"] = FORMULA
    name = opened(result)["Populations"]["B8"]
    assert (name.value, name.data_type) == (FORMULA, "s")


def test_the_workbook_holds_every_cell(result):
    headings, *rows = opened(result)["Cross-population"].iter_rows(min_row=4, values_only=True)
    assert len(rows) == 4 * 5
    named = [dict(zip(headings, row, strict=True)) for row in rows]
    [row] = (each for each in named if (each["Population"], each["Fitted on"]) == ("card", "mortgage"))
    assert (row["Gini lost"], row["Loses"]) == (
        cell(populations(result)["card"], "local", "mortgage")["loss"],
        True,
    )


@pytest.mark.parametrize("stored", ["absent", "null", "empty"])
def test_nothing_is_shown_without_populations(result, stored):
    found = result["refresh"].pop("populations")
    if stored != "absent":
        result["refresh"]["populations"] = found | {"columns": {}} if stored == "empty" else None
    assert "Local or imported" not in render.comparison(result)
    assert not {"Populations", "Cross-population"} & set(opened(result).sheetnames)


def test_a_behavioural_comparison_of_borrowers_speaks_of_neither_accounts_nor_a_years_lending(made):
    text = Page(render.comparison(made("borrowers"))).text.rpartition("Provenance")[0]
    assert "Local or imported" in text
    assert "The same borrowers are in training and in the hold-out, in different months" in text
    assert "On the hold-out's borrowers, the challenger earns" in text
    text = text.replace("may account for", "")
    assert not re.findall(r".{30}\b(?:[Aa]ccounts?|opened|accepted applicants|A year|year's lending)\b", text)
