"""import's reading of Python, against Python's own, on seeded random drivers."""

import random
from pathlib import Path

import pytest

OPERATORS = "+ - * // % & | ^ and or".split()
COMPARISONS = "== != < <= > >=".split()
PRELUDE = """
class Base(BusDisplay):
    level = 3
    def shift(self, value, by=1, *more, **options):
        return (value << by) + len(more) + options.get("plus", self.level)
class Mixin:
    def shift(self, value, *more, **options):
        return super().shift(value + 1, *more, **options)
class Finch(Mixin, Base):
    level = 5
    def __init__(self, bus, a=7, b=-2, **kwargs):
        data = alias = bytearray(b"ab")
        out = b""
"""


def number(rng, depth):
    """An expression whose value is a whole number."""
    def part():
        return number(rng, depth - 1)

    if depth == 0:
        return rng.choice([hex, bin, oct, str, lambda _: rng.choice("ab")])(rng.randrange(300))
    return rng.choice([
        lambda: f"{part()} {rng.choice(OPERATORS)} {part()}",
        lambda: f"{part()} {rng.choice(OPERATORS)} {part()} {rng.choice(OPERATORS)} {part()}",
        lambda: f"({part()} {rng.choice(['<<', '>>'])} {rng.randrange(5)})",
        lambda: f"{rng.choice('+-~')}{part()}",
        lambda: f"({part()} if {part()} else {part()})",
        lambda: f"({rng.choice(['', 'not '])}{part()} {rng.choice(COMPARISONS)} {part()})",
        lambda: f"({part()} {rng.choice(['in', 'not in'])} ({part()}, a, 0))",
        lambda: f"data[{rng.randrange(-2, 2)}]",
        lambda: f"len(data[{rng.randrange(-4, 4)}:{rng.choice(['', -1, 3])}])",
        lambda: f"self.shift({part()}{rng.choice(['', ', 2', ', 0, 9', ', plus=b', ', by=3'])})",
    ])()


def literal(rng):
    data = bytes(rng.choice(b"\0\n\t\\'\"#017ax\x80\xff") for _ in range(rng.randrange(6)))
    return rng.choice([repr(data), 'B"' + "".join(f"\\{byte:o}" for byte in data) + '"',
                       f"bytes({list(data)})", f"bytearray.fromhex('{data.hex(' ')}')",
                       r"rb'\x4\'' b'''\q" + "\\\n\n'''"])


def statement(rng, depth, in_loop=False):
    def block(looping=in_loop):
        return ["  " + line for _ in range(2) for line in statement(rng, depth - 1, looping)]

    value = f"({number(rng, 2)}) & 255"
    simple = [[f"a = {value}"], [f"a, b = b, {value}"], [f"b ^= {value}; a -= 1"],
              [f"data[{rng.randrange(-2, 2)}] {rng.choice(['=', '|=', '&='])} {value}"],
              [f"alias.append({value})"], [f"alias += {literal(rng)}"],
              [f"data = data[:3] + {literal(rng)}"]]
    if in_loop:
        simple.append([f"if {value} > 99: {rng.choice(['break', 'continue'])}"])
    if depth == 0 or rng.random() < 0.5:
        return rng.choice(simple)
    if rng.random() < 0.5:
        return [f"for a in range({rng.randrange(4)}):", *block(True), "else:", *block()]
    return [f"if {value} < 60:", *block(), f"elif {number(rng, 1)}:", *block(), "else:", *block()]


def sent_by(text):
    sent = []

    class BusDisplay:
        def __init__(self, bus, sequence):
            sent.append(sequence)

    names = {"BusDisplay": BusDisplay}
    exec(text, names)
    names["Finch"](None)
    return sent[0]


def driver(rng):
    """Each statement that Python can run is followed by a packet of all the variables."""
    text = PRELUDE
    end = "        super().__init__(bus, out)\n"
    for _ in range(25):
        lines = statement(rng, 2) + [
            "packet = bytes([a & 255, b & 255]) + data[-9:] + alias[-9:]",
            "out += bytes([0xB0, len(packet), *packet])"]
        longer = text + "".join(f"        {line}\n" for line in lines)
        try:
            sent_by(longer + end)
        except ZeroDivisionError:
            continue
        text = longer
    return text + end


@pytest.mark.filterwarnings("ignore:invalid escape")
@pytest.mark.parametrize("seed", range(8))
def test_a_driver_sends_what_it_does_under_python(cli, seed):
    text = driver(random.Random(seed))
    Path("driver.py").write_text(text)
    sent, expected = sent_by(text), []
    while sent:
        expected.append("dcs B0 " + sent[2:2 + sent[1]].hex(" ").upper())
        sent = sent[2 + sent[1]:]
    lines = cli("import", "driver.py", "--table", "Finch", status=0).stdout.splitlines()
    assert len(expected) > 5 and [line for line in lines if line[0] != "#"] == expected
