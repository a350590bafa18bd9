"""Parts and charts that are redrawn alone."""

from playwright.sync_api import expect

from core.storage.library import Library
from core.studies.maps.planes import ratio_plane
from core.studies.maps.surfaces import PDMap, fit_surface, map_svm
from tests.browser import driver

COLOURS = "plot => plot.data[0].z.bdata"


def test_the_map_follows_its_slider_in_place_and_notices_other_statements(visit, demo):
    project = Library().create("Test")
    project.set_statements(demo)
    for key, value in {"map.x": "NI/TA", "map.y": "OK/TA", "tune.monotone": False}.items():
        project.remember(key, value)
    plane = ratio_plane(demo, "NI/TA", "OK/TA")
    at_three = PDMap(plane, (fit_surface(plane, map_svm(r=3)),)).headline().rstrip(".")

    page = visit("map")
    plot, radius = page.locator(".js-plotly-plot"), page.get_by_role("slider", name="Radius r")
    expect(plot.get_by_text("Defaulted")).to_be_visible()
    element, before = plot.element_handle(), plot.evaluate(COLOURS)
    radius.press("ArrowRight")
    expect(page.get_by_text(at_three)).to_be_visible()
    moved = f"([plot, before]) => plot.isConnected && ({COLOURS})(plot) != before"
    page.wait_for_function(moved, arg=[element, before])

    project.refresh()
    project.set_statements(demo.take(range(3000)))
    radius.press("ArrowLeft")
    expect(page.get_by_text("Another tab has changed the statements")).to_be_visible()
    expect(page.get_by_text("3,000 statements")).to_be_visible()


def test_tunes_next_stop_is_drawn_without_the_server(visit, demo, demo_model):
    project = Library().create("Test")
    project.set_statements(demo)
    project.adopt(demo_model)
    project.remember("model.variables", ["NI/TA", "OK/TA"])

    page = visit("tune")
    expect(page.get_by_text("Medians and the middle")).to_be_visible()
    expect(page.get_by_text("Capacity c, at r = 6")).to_be_visible()
    driver.settle(page)
    page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    page.get_by_role("slider", name="Radius r").press("ArrowRight")
    expect(page.get_by_text("Capacity c, at r = 8")).to_be_visible(timeout=30_000)
    page.get_by_role("slider", name="Radius r").press("ArrowLeft")
    expect(page.get_by_text("Capacity c, at r = 6")).to_be_visible(timeout=30_000)
