/* CircuitPython's drivers, and the evaluator of Python behind them. */
#include "started.h"

#define PAUSES " ! t:*: CircuitPython also waits 10 ms after each command*own"
/* The body starts in line 5. */
#define DRIVER(parameters, body)                                                                   \
    "import busdisplay\n"                                                                          \
    "_INIT_SEQUENCE = bytearray(b'\\xb1\\x01\\x05')\n"                                             \
    "class Finch(busdisplay.BusDisplay):\n"                                                        \
    "  def __init__(self, bus, " parameters "**kwargs):\n" body "\n"                               \
    "    super().__init__(bus, _INIT_SEQUENCE, **kwargs)\n"
/* The body starts in line 3. */
#define PROGRAM(body)                                                                              \
    "import dotclockframebuffer as d\n"                                                            \
    "seq = bytearray(b'\\xb1\\x01\\x05')\n" body "\nd.ioexpander_send_init_sequence(i2c, seq)\n"
#define DISPLAY "import displayio\nlcd = displayio.Display(bus, b'\\x11\\x00')\n"

Test(circuitpython, bytes_in_every_spelling)
{
    expect_import(PROGRAM("seq = B'\\xB1\\3\\'' rb'\\n' b\"\"\")\\\n\\0\"\"\""),
                  "dcs B1 27 5C 6E; dcs 29");
    expect_import(PROGRAM("seq = bytes([0x11, 0x80, 0b11 << 1]) + bytes.fromhex('29 00')"),
                  "dcs 11; wait 6ms; dcs 29");
    expect_import(PROGRAM("seq = b''.join((b'\\xc0\\3', bytes(2), b'\\7' * 1))"),
                  "dcs C0 00 00 07");
    expect_import(PROGRAM("seq = b'\\xc0\\1\\xg0'"), "t:3: *a bad \\x*");
    expect_import(PROGRAM("seq = (b'\\x11\\0' '\\x29\\0')"), "t:3: *lacks its b*");
    expect_import(PROGRAM("seq = bytes([0xc0, 1, 256])"), "t:3: 256 is not a byte");
    expect_import(PROGRAM("seq = bytes([0xc0, 1, 011])"), "t:3: *whether 011 is octal*");
    expect_import(PROGRAM("seq = bytes([0xc0, 1 5])"), "t:3: the table depends on '1 5'*");
}

Test(circuitpython, a_wait_of_255_is_half_a_second)
{
    expect_import(PROGRAM("seq = b'\\x11\\x80\\xff\\xc0\\x81\\xff\\xfe\\x29\\x80\\0'"),
                  "dcs 11; wait 500ms; dcs C0 FF; wait 254ms; dcs 29");
}

Test(circuitpython, a_wrong_count_is_refused_at_its_line)
{
    expect_import(PROGRAM("seq = (b'\\x11\\0'\n b'\\xc0\\3\\1\\2')"),
                  "t:4: command C0, with its count of 3, runs past the end");
    expect_import(PROGRAM("seq = (b'\\x11\\0'\n b'\\xc0\\1\\1\\2'\n b'\\x29\\0')"),
                  "t:4: the count of command C0 is 1, which ends it in the middle of a line");
    expect_import(PROGRAM("seq = (b'\\x11\\x80'\n b'\\x29\\0'\n b'\\x21\\0')"),
                  "t:3: the count of command 11 *");
    expect_import(PROGRAM("seq = b'\\x11\\0\\xc0\\2\\1'"),
                  "t:3: *past the end; that count or one before it is wrong");
}

Test(circuitpython, a_wrong_count_that_happens_to_fit_is_warned_of)
{
    expect_import(PROGRAM("seq = (b'\\xc0\\3\\1'\n b'\\x21\\0'\n b'\\x29\\0')"),
                  "dcs C0 01 21 00; dcs 29 ! t:3: *takes in what looks like a command");
    expect_import(PROGRAM("seq = (b'\\xc0\\1\\1\\2\\0'\n b'\\x29\\0')"),
                  "dcs C0 01; dcs 02; dcs 29 ! t:3: *more than one command");
}

Test(circuitpython, bytes_may_be_wrapped_anywhere)
{
    expect_import(PROGRAM("seq = (b'\\xc0\\2\\1'\n b'\\2\\xc1\\1'\n b'\\5\\x29\\0')"),
                  "dcs C0 01 02; dcs C1 05; dcs 29");
}

Test(circuitpython, defaults_decide_and_defines_override_them)
{
    const char *text = DRIVER("bgr=False, ", "    if bgr: _INIT_SEQUENCE[2] |= 8\n"
                                             "    elif kwargs.get('mode', 'a') == 'a':\n"
                                             "      _INIT_SEQUENCE.extend(b'\\x21\\0')");
    expect_import(text, "dcs B1 05; dcs 21" PAUSES);
    expect_defining("bgr", text, "dcs B1 0D" PAUSES);
    expect_defining("bgr=False", text, "dcs B1 05; dcs 21" PAUSES);
    expect_defining("mode=b", text, "dcs B1 05" PAUSES);
}

Test(circuitpython, an_argument_without_a_default_is_asked_for)
{
    const char *patch = DRIVER("", "    _INIT_SEQUENCE[2] = kwargs['height'] - 1");
    expect_import(patch, "t:5: the table depends on height, *--define height=VALUE");
    expect_defining("height=0x20", patch, "dcs B1 1F" PAUSES);
    const char *branch = DRIVER("kind, ", "    if kind > 1: _INIT_SEQUENCE[2] = 9");
    expect_import(branch, "t:*: the table depends on kind, *--define kind=VALUE");
    expect_defining("kind=2", branch, "dcs B1 09" PAUSES);
}

Test(circuitpython, a_change_that_cannot_be_followed_is_refused)
{
    static const char *const changes[] = {
        "if probe(): seq += b'\\x21\\0'",
        "seq.insert(0, 1)",
        "def f(a): pass\nseq = f(probe(): 1)",
        "n = 1\nprint(n := probe())\nseq[2] = n",
        "patch(seq)",
        "patch(buffer=seq)",
        "seq[1:2] = b'\\0'",
        "del seq[0]",
        "seq[index()] = 1",
        "[seq.append(n) for n in (0x21, 0)]",
        "probe() and seq.append(1)",
        "for n in probe(): seq[2] = 1",
        "n = 0\nwhile n < 3:\n  if n == 2: seq[2] = 1\n  n += 1",
        "def f():\n  if probe(): return\n  seq[2] = 1\nf()",
        "for n in (1, 2):\n  if probe(): break\n  seq[2] = n",
        "match probe():\n  case 1: seq[2] = 1",
        "other = seq\nif probe(): other[2] = 1",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++) {
        g_autofree char *text = g_strdup_printf(PROGRAM("%s"), changes[i]);
        expect_import(text, "t:*: the table depends on *, which import cannot work out");
    }
}

Test(circuitpython, what_leaves_the_sequence_alone_does_not_matter)
{
    expect_import(PROGRAM("if probe(): raise OSError\n"
                          "print(seq, len(seq), f'{seq}')\n"
                          "def walk(n):\n  if n: walk(n - 1); walk(n - 2)\n"
                          "walk(probe())\n"
                          "for x in range(480):\n  for y in range(480): bitmap[x, y] = 1\n"
                          "try:\n  import typing\nexcept ImportError:\n  seq = b''"),
                  "dcs B1 05");
}

Test(circuitpython, a_certain_exception_is_refused)
{
    const char *text = DRIVER("turn=0, ", "    if turn not in (0, 90): raise ValueError(turn)");
    expect_import(text, "dcs B1 05" PAUSES);
    expect_defining("turn=45", text, "t:5: the program raises an exception here");
}

Test(circuitpython, writes_and_waits_around_the_sequence_are_steps)
{
    expect_import("import displayio, time\nbus = displayio.FourWire(spi, command=dc)\n"
                  "bus.reset(); time.sleep(1)\nbus.send(1, b'')\ntime.sleep(0.005)\n"
                  "lcd = displayio.Display(bus, b'\\x11\\0')\n"
                  "lcd.bus.send(0x36, [0x48]); time.sleep(2e-2)\ndraw(); time.sleep(5)\n",
                  "dcs 01; wait 5ms; dcs 11; dcs 36 48; wait 20ms" PAUSES);
}

Test(circuitpython, what_may_be_sent_besides_is_warned_of)
{
    expect_import(DISPLAY "if probe(): bus.send(0x21, b'')",
                  "dcs 11" PAUSES " ! t:3: a write is left out, as it depends on probe()");
    expect_import(DISPLAY "tune(bus)", "dcs 11" PAUSES " ! t:3: tune may write to the panel, *");
    expect_import(DISPLAY "lcd._bus.send(0x21, b'')", "dcs 11" PAUSES " ! t:3: send may write *");
    expect_import(DISPLAY "spi.write(b'!')", "dcs 11" PAUSES " ! t:3: write may write *");
    expect_import(DISPLAY "time.sleep(pause())\nbus.send(0x29, b'')",
                  "dcs 11; dcs 29" PAUSES " ! t:3: a wait is left out, *");
    expect_import("import displayio\nif probe(): displayio.Display(bus, b'\\x11\\0')",
                  "t:2: the table depends on probe(), *");
}

Test(circuitpython, a_setter_is_followed)
{
    expect_import("class Finch(BusDisplay):\n"
                  "  def __init__(self, bus):\n"
                  "    BusDisplay.__init__(self, bus, b'\\x11\\0')\n"
                  "    self.turn = 90\n"
                  "  @property\n  def turn(self): return 0\n"
                  "  @turn.setter\n"
                  "  def turn(self, angle): self.bus.send(0x36, [{0: 0, 90: 0x60}[angle]])\n",
                  "dcs 11; dcs 36 60" PAUSES);
}

Test(circuitpython, each_class_is_a_table_and_starts_afresh)
{
    const char *text = DRIVER("", "    _INIT_SEQUENCE[2] += 1") "class Siskin(Finch):\n"
                                                                "  def __init__(self, bus):\n"
                                                                "    super().__init__(bus)\n"
                                                                "    bus.send(0x21, b'')\n";
    expect_import(text, "t: 2 tables fit; choose with --table from: Finch, Siskin");
    expect_table("finch", text, "dcs B1 06" PAUSES);
    expect_table("siskin", text, "dcs B1 06; dcs 21" PAUSES);
}

Test(circuitpython, each_bus_is_a_table)
{
    const char *text = "import displayio\nleft, right = b'\\x20\\0', b'\\x21\\0'\n"
                       "displayio.Display(one, left)\ndisplayio.Display(two, right)\n"
                       "one.send(0x29, b'')\n";
    expect_table("left", text, "dcs 20; dcs 29" PAUSES);
    expect_table("right", text, "dcs 21" PAUSES);
}

Test(circuitpython, a_sequence_that_another_file_sends_is_read_with_a_warning)
{
    expect_import("_INIT_SEQUENCE = (  # pasted\n  b'\\x11\\0'\n)\n_INIT_SEQUENCE += b'\\x29\\0'",
                  "dcs 11; dcs 29 ! t:4: nothing in this file sends _INIT_SEQUENCE: *");
    expect_import("class Round(DotClockDisplay):\n  def __init__(self):\n    super().__init__()\n"
                  "    self._init_sequence = bytes((0x11, 0))\n",
                  "dcs 11 ! t:4: nothing in this file sends _init_sequence: *");
    expect_import("init_sequence = b'\\x11\\0'\nFinch(bus, init_sequence)",
                  "dcs 11 ! t:2: Finch is not in this file: *");
    expect_import("import displayio\ndef start(bus): displayio.Display(bus, b'\\x11\\0')",
                  "dcs 11 ! t:2: nothing in this file is seen to call start" PAUSES);
}

Test(circuitpython, a_spare_sequence_is_offered_but_a_piece_is_not)
{
    const char *text = PROGRAM("init_sequence_spare = b'\\x28\\0'\n"
                               "init_sequence_tail = b'\\x29\\0'\nseq += init_sequence_tail");
    expect_table("spare", text, "dcs 28 ! t:3: nothing in this file sends *");
    expect_table("tail", text, "t: it has no table 'tail'; *from: seq, init_sequence_spare");
    expect_import("import displayio\nlcd = Finch(bus)\nbus.send(0x21, b'')",
                  "t: this CircuitPython file has no init sequence; *");
}

Test(circuitpython, e_paper)
{
    const char *text =
        "from epaperdisplay import EPaperDisplay\n"
        "EPaperDisplay(bus, b'\\x12\\x80\\0\\x14\\x3c\\0\\1\\5', b'\\x10\\0\\1\\1',\n"
        "              two_byte_sequence_length=True)\n";
    expect_import(text, "dcs 12; wait 20ms; dcs 3C 05 ! t:2: an e-paper is also waited for *");
    expect_table("off", text, "dcs 10 01 ! t:2: an e-paper *");
}

Test(circuitpython, comments_stand_above_their_steps)
{
    struct err err = {0};
    json_auto_t *result =
        import_text(PROGRAM("# licence\nseq = (\n  b'\\x11\\x80#'  # wake\n  # then\n"
                            "  b'\\x20\\0'\n  b'\\x29\\0'  # on\n)  # lint"),
                    (struct import_options){0}, &err);
    cr_assert_str_eq(text_at(result, "steps"),
                     "# wake\ndcs 11\nwait 35ms\n# then\ndcs 20\n# on\ndcs 29\n");
    cr_assert_str_eq(text_at(result, "family"), "circuitpython");
}

Test(circuitpython, broken_python_is_refused)
{
    expect_import(PROGRAM("seq = (b'\\x11\\0'"), "t:3: a bracket in this line is not closed");
    expect_import(PROGRAM("seq = (b'\\x11\\0']"), "t:3: this ']' closes no bracket");
    expect_import(PROGRAM("seq = b'\\x11\\0"), "t:3: this string is not closed");
    expect_import(PROGRAM("seq = b'\\x11\\0'\n  b'\\x29\\0'"), "t:4: this line is indented *");
}

Test(circuitpython, limits)
{
    g_autofree char *brackets = g_strnfill(65, '(');
    g_autofree char *text = g_strdup_printf(PROGRAM("%s"), brackets);
    expect_import(text, "t:3: brackets are nested deeper than the limit of 64");
    g_autofree char *word = g_strnfill(10001, 'w');
    g_autofree char *wordy = g_strdup_printf(PROGRAM("%s"), word);
    expect_import(wordy, "t:3: a word is longer than the limit of 10000");
    expect_import(PROGRAM("def f(): f()\nf()"), "t:3: *nested deeper than the limit of 256");
    expect_import(PROGRAM("for n in range(60): seq += seq"), "t: more than the limit of *");
}

Test(circuitpython, c_that_speaks_of_it_is_left_to_its_readers)
{
    expect_import("/*\nimport displayio\n*/\nWriteComm(0x11);\n", "dcs 11");
}

Test(circuitpython, a_frame_memory_has_its_size_before_the_rotation)
{
    json_auto_t *result = started(
        "import displayio, fourwire\n"
        "bus = fourwire.FourWire(spi, command=board.D9, baudrate=12_000_000)\n"
        "displayio.Display(bus, b'\\x11\\0', width=280, height=200, rotation=90, rowstart=20)\n",
        NULL);
    expect_panel(result, "*'spi-4wire','clock':'12MHz','size':[200,280],'offset':[0,20]*");
}

Test(circuitpython, a_dot_clock_display_has_its_timing)
{
    json_auto_t *result = started(
        PROGRAM(
            "d.DotClockFramebuffer(**pins, frequency=9e6, width=320, height=400,\n"
            "  hsync_pulse_width=2, hsync_back_porch=3, hsync_front_porch=4, hsync_idle_low=True,\n"
            "  vsync_pulse_width=5, vsync_back_porch=6, vsync_front_porch=7)"),
        NULL);
    expect_panel(result,
                 "*'rgb'*'9MHz'*'active':320,'sync':2,'back':3,'front':4,"
                 "'polarity':'positive'*'active':400,'sync':5,'back':6,'front':7*'spi-3wire'*");
}
