"""The web page in Chromium: a comparison, a budget and a roundness trace."""

import math
import re

from playwright.sync_api import expect
from pytest import approx

from abbe.methods.estimators import ESTIMATORS
from abbe.methods.exclusion_rules import EXCLUSION_RULES
from browsing import downloaded, drop, fits_a_phone, picture, press
from support import K4


def test_the_reading_of_a_table_is_shown_and_can_be_changed(page, stack):
    page.goto(stack.url)
    rows = "A,10.12,0.10,1\nB,10.20,0.20,1\nC,10.05,0.16,1\nD,10.9,0.1,0\nMedian,10.12,0.1,1"
    drop(page, f"Lab,Value / mm,Uncertainty,<i>Flag</i>\n{rows}")
    errors, readout = page.locator("#comparison-errors"), page.locator(".readout")
    expect(errors).to_contain_text("what coverage factor")
    page.get_by_label("Coverage factor of column 3").fill("2")
    page.get_by_label("Coverage factor of column 3").press("Enter")
    expect(errors).to_contain_text("may say which results count")
    expect(page.locator("#table-reading")).to_contain_text("<i>Flag</i>")
    page.get_by_label("Role of column 4").select_option("include")
    expect(readout).to_contain_text("10.116 mm u = 0.039")
    picture(page, "reading")
    page.get_by_label("Count row 6").check()
    expect(readout).to_contain_text("10.117 mm u = 0.031")
    drop(page, "lab,value,u\nA,1,1\nB,2,1")
    expect(readout).to_contain_text("1.50")


def test_a_comparison_from_its_table_to_its_report(page, stack):
    page.goto(stack.url)
    drop(page, "lab,value,u\n<b>A</b>,1,0\nB,2,1")
    expect(page.locator("#comparison-errors")).to_contain_text("row 2 (<b>A</b>)")
    drop(page, K4.decode())
    first = page.locator("#comparison-result section").first
    expect(first.locator(".readout")).to_contain_text("3520.590")
    expect(first.locator(".beyond")).to_have_text("−4.52")
    picture(page, "comparison")

    page.get_by_label("Exclusion").select_option("none")
    expect(first.locator(".readout")).to_contain_text("3520.556")
    first.get_by_label("Include SMD").press("Space")
    expect(first.locator(".readout")).to_contain_text("3520.590")
    expect(first.get_by_label("Include SMD")).to_be_focused()
    page.get_by_label("Estimator").first.select_option("median")
    expect(first.locator(".readout")).to_contain_text("3520.600")
    assert "Reference value (median): 3520.600" in downloaded(page, "PDF")


def test_a_comparison_is_shown_at_a_glance(page, stack):
    page.goto(stack.url)
    drop(page, K4.decode())
    row = page.locator(".matrix tbody tr").first
    expect(row.locator(".beyond")).to_have_text("†−4.52")
    captions = page.locator(".histograms figcaption")
    expect(captions).to_contain_text(
        ["177 values of diameter with nobody", "177 values of diameter after", "20 values of round"]
    )
    page.get_by_text("Means with uncertainties from the scatter").click()
    page.get_by_label("Advice").check()
    expect(page.locator("#measurand-0")).to_contain_text("That calls for")
    # EUROMET.L-K4, table 1. The panel stays open through an evaluation.
    expect(page.get_by_role("cell", name="3520.516", exact=True)).to_be_visible()
    picture(page, "overview")
    page.get_by_role("button", name="sphere 30 mm, diameter, equator").click()
    expect(page.locator("#measurand-12 h2")).to_be_in_viewport()


def test_a_proficiency_test_from_its_table_to_a_participants_report(page, stack):
    page.goto(stack.url)
    drop(page, "lab,Pb,Cd\nONE,<5,1\nTWO,9,2\nTHREE,10,3\nFOUR,11,4\nFIVE,30,5\nSIX,10,3")
    page.get_by_label("Kind").select_option("true")
    page.get_by_label("Estimator").first.select_option("median_made")
    lead = page.locator("#measurand-0")
    expect(lead.locator(".readout")).to_contain_text("10.00 u = 0.83")
    expect(lead.get_by_role("row", name="ONE")).to_contain_text("not scored<5")
    expect(lead.get_by_role("row", name="FIVE")).to_contain_text("13.511.8action")
    picture(page, "proficiency")
    lead.get_by_label("Include TWO").uncheck()
    expect(lead.locator(".readout")).to_contain_text("10.50")
    page.locator("#participant").select_option("FIVE")
    page.get_by_label("Items sent").fill("A bottle.")
    text = downloaded(page, "PDF")
    assert "For FIVE." in text and "A bottle." in text and "THREE" not in text


def test_the_lists_of_methods_follow_from_their_records(page, stack):
    page.goto(stack.url)
    offered = [each.title for each in ESTIMATORS.values() if not each.is_assigned]
    expect(page.locator("#estimator option")).to_have_text(["as in the table", *offered])
    rules = [each.title for each in EXCLUSION_RULES.values()]
    expect(page.locator("#exclusion option")).to_have_text(["the usual", *rules])


def test_each_loop_has_its_own_verdict_and_names_the_rule(page, stack):
    page.goto(stack.url)
    drop(page, "lab,value,u,loop\nA,0,1,a\nB,10,1,a\nC,0,1,b\nD,1,1,b")
    hints = page.locator("#comparison-result section > p.hint")
    expect(hints.nth(0)).to_contain_text(
        "χ² = 50.00, p < 0.001 · not consistent by the Birge ratio"
    )
    expect(hints.nth(1)).to_contain_text("χ² = 0.50, p = 0.480 · consistent by the Birge ratio")
    expect(hints.nth(2)).to_have_text("weighted mean")
    picture(page, "loops")
    page.get_by_label("Exclusion").select_option("en")
    expect(hints.nth(1)).to_contain_text("· consistent by |En| ≤ 1")


def test_the_comparison_has_an_example(page, stack):
    policy = page.goto(stack.url).headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    press(page, "Try an example")
    expect(page.locator("#comparison-result")).to_contain_text("plug M6x1, pitch diameter 2a")
    assert fits_a_phone(page, "comparison")


def test_a_budget_from_its_table_to_its_report(page, stack):
    page.goto(f"{stack.url}/#budget")
    result = page.locator("#budget-result")
    press(page, "Try a table")
    expect(result).to_contain_text("Pitch within tolerance")
    picture(page, "budget")

    drop(page, "source,standard uncertainty / µm\n<b>Scale</b>,3\nProbe,4\nForm,12")
    expect(result.locator(".hint").first).to_contain_text("u = 13 µm")
    expect(result.get_by_role("row", name="<b>Scale</b>")).to_contain_text("5.3")  # 9/169
    expect(page.locator("#budget-reading")).to_contain_text("standard uncertainty / µm")
    page.locator("#budget-file-options summary").press("Enter")
    page.locator("#budget-view").get_by_label("Rows to skip").fill("4")
    page.locator("#budget-options").get_by_label("Coverage factor").fill("3")
    page.keyboard.press("Tab")
    expect(result.locator(".readout")).to_contain_text("15 µm")
    assert "15 µm" in downloaded(page, "PDF")
    assert fits_a_phone(page, "budget")


def test_a_budget_is_checked_on_sobol_points(page, stack):
    page.goto(f"{stack.url}/#budget")
    result = page.locator("#budget-result")
    press(page, "Try a table")
    expect(result).to_contain_text("Pitch within tolerance")
    expect(result).not_to_contain_text("Sobol")
    page.locator("#budget-options").get_by_label("Sobol points").select_option("sobol")
    expect(result).to_contain_text("Monte Carlo on Sobol points")
    assert "196,608 scrambled Sobol points" in " ".join(downloaded(page, "PDF").split())


def test_a_budget_from_a_model(page, stack):
    page.goto(f"{stack.url}/#budget")
    readout = page.locator("#budget-result .readout")
    press(page, "Try a model")
    expect(readout).to_contain_text("618.80")  # asin(0.003) in seconds of arc
    picture(page, "model")

    press(page, "Write a model")
    expect(page.get_by_label("Model", exact=True)).to_be_focused()
    page.keyboard.type("y = 2*x")
    page.get_by_label("Input 1: name").fill("x")
    page.get_by_label("Input 1: value").fill("1,5")
    page.get_by_label("Input 1: standard uncertainty").fill("0.1")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Input 1: value")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Input 1: value").fill("1.5")
    page.keyboard.press("Enter")
    expect(readout).to_have_text(re.compile(r"3\.00 ± 0\.40"))

    drop(page, {"model.json": '{"model": "y = x", "inputs": [{"name": "x", "value": "7 mm"}]'})
    expect(page.locator("#budget-errors")).to_contain_text("JSON")
    inputs = '[{"name": "x", "value": 7, "unit": "mm", "half_width": 0.3}]'
    drop(page, {"model.json": f'{{"model": "y = x", "inputs": {inputs}}}'})
    expect(page.get_by_label("Input 1: half width")).to_have_value("0.3")
    expect(readout).to_contain_text("7.00")


def test_a_roundness_trace_is_plotted_where_it_was_taken(page, stack):
    page.goto(f"{stack.url}/#roundness")
    result = page.locator("#roundness-result")
    press(page, "Try an example")
    expect(result).to_contain_text("0.25 µm at 3")
    picture(page, "roundness")

    # Three lobes of 0.5 µm with a peak at 40°, off centre, taken backwards from 100°.
    def deviation(angle):
        return 0.5 * math.cos(3 * math.radians(angle - 40)) + 2 * math.sin(math.radians(angle))

    rows = [f"{angle},{deviation(angle):.6f}" for angle in range(100, -260, -2)]
    drop(page, "\n".join(["angle / deg,deviation / µm", *rows]))
    expect(result.locator(".readout")).to_have_text("1.00 µm")
    drawn = re.findall(r"[ML]([-\d.]+),([-\d.]+)", result.locator(".trace").get_attribute("d"))
    x, y = max(((float(x), float(y)) for x, y in drawn), key=lambda point: math.hypot(*point))
    assert math.degrees(math.atan2(-y, x)) % 120 == approx(40, abs=0.1)

    # At its cut-off, the filter passes one half.
    page.get_by_label("Cut-off").fill("3")
    page.keyboard.press("Tab")
    expect(result.locator(".readout")).to_have_text("0.500 µm")
    expect(result).to_contain_text("Gaussian")
    assert fits_a_phone(page, "roundness")
