"""What the reports make of a virtual panel's light."""

import html5lib
import pytest
from conftest import PANEL


@pytest.fixture
def run(cli):
    def play(sequence, *faults):
        options = [word for fault in faults for word in ("--fault", fault)]
        text = cli("--virtual", *options, "run", PANEL, sequence, input="y\n" * 30).stdout
        html = cli("report", "last", "--format", "html", status=0).stdout
        page = html5lib.HTMLParser(strict=True, namespaceHTMLElements=False).parse(html)
        return " ".join(text.split()), page

    return play


def find(element, name):
    return element.findall(f".//*[@class='{name}']")


def test_a_tinted_and_uneven_panel_is_drawn_so(run):
    text, page = run("optical", "tint=0.34,0.36", "uniformity=65%", "flicker=30%")
    assert "PICTURE STATE" in text and "flicker flicker" not in text
    diagram, = find(page, "diagram")
    drawn = [len(find(diagram, name)) for name in ("box", "reading pass", "reading fail", "gamut")]
    assert drawn == [4, 3, 1, 2]  # the gamut's triangle, and its key
    darkest, = find(page, "spot darkest")
    _, share, _ = darkest.itertext()
    assert float(share.removesuffix(" %")) == pytest.approx(65, abs=0.5)


@pytest.mark.parametrize("tip, least, at_end", [("0130", 0x30, False), ("0150", 0x3C, True)])
def test_every_report_names_the_least_flicker(cli, run, tip, least, at_end):
    text, page = run("vcom", f"vcom={tip}")
    found, = cli.json("report", "last", "--format", "json")["least_flicker"]
    assert (found["at"], found["at_end"]) == (least, at_end)
    for said in text, "".join(page.itertext()):
        assert f"% at vcom 0x{least:02X}." in said and "nothing was programmed" in said
        assert ("at an end of the range" in said) == at_end
    assert len(find(page, "least")) == 1
