panelbench-files(5)

# NAME

panelbench-files - panels, sequences, fixtures and instrument profiles

# DESCRIPTION

A name is looked up in the folders of *$PANELBENCH_PATH*, then in
_/etc/panelbench_, and then in the installation's _share/panelbench_. Each of
them may hold:

_sequences/PANEL/panel.json_
	A datasheet: rails, lines, video timing, link, limits and rules.

_sequences/PANEL/NAME.seq_, _sequences/common/NAME.seq_
	That panel's sequences, and those that all panels share.

_fixtures/NAME.json_
	Instruments and slots, and how each panel is wired to them.

_fixtures/instruments/MODEL.json_
	An instrument's commands, ranges and accuracy.

The JSON files have *"format": 1*, and write quantities with their units, such
as "1.8V" or "100uA". Their schemas are in _share/panelbench/schemas_, and
small benches to copy from in _share/panelbench/examples_. Comments
and trailing commas are allowed.

# PANELS

These keys of _panel.json_ say how a panel is driven; the schema has them all.

*rails*
	Each needs one of *min*, *typ* and *max*, and what it lacks is assumed. LEDs
	have a *constant_current*, and may have a *max_current* to be driven up to.

*lines*
	*high* and *max* may be volts. *pwm* gives the frequencies that the line
	takes. Names of rails and lines may hold / and +, as in L/R.

*video*
	Left out for a panel that has none. *interface* is dsi, lvds or rgb, and
	*bits* 16, 18 or 24. *edge* is rising or falling; for LVDS, *mapping* is
	vesa or jeida, and *links* 1 or 2.

*link*
	*interface* is dsi, spi-3wire or spi-4wire. SPI has a *clock* and a
	*read_clock*. A panel with a frame memory gives its *size*, and on DSI the
	*mode* command. *pages* tells which write selects a register page.

*optical*, *cosmetic*, *sampling*
	The limits of the panel's light, its table of defects, and the AQLs by which
	a lot is accepted.

*lot_code*
	Decodes serials. *pattern* is a regular expression with named groups, and
	*fields* lists the groups to show, each with the meanings of its values.
	*names* is unit, or lot if the panels of a lot share one code.

# SEQUENCES

A step a line, with *#* for comments. There are no branches.

*on* _RAIL_..., *off* _RAIL_..., *volt* _RAIL_ _VOLTAGE_
	Switch rails together, or set a rail's voltage.

*current* _RAIL_ _CURRENT_
	Set the current that drives a rail of LEDs.

*set* _LINE_ high|low, *expect* _LINE_ high|low
	Drive or check a line.

*pwm* _LINE_ _FREQUENCY_ _DUTY_
	Pulse a line, as in *pwm BL 1kHz 50%*.

*wait* _TIME_
	Wait at least this long, in us, ms, s, min, h or frames.

*dcs* _BYTE_..., *generic* _BYTE_...
	Write to the panel over DSI or SPI, in hex, command first.

*read* dcs|generic _BYTE_ [expect _BYTE_...] [mask _BYTE_...] [length _COUNT_]
	Read from the panel. The result keeps the reply.

*i2c* _ADDRESS_ _BYTE_...
	Write to a chip on the adapter or the panel.

*link* on|off|ulps
	Drive LP-11, let the lanes go, or with video off take them into their
	ultra-low-power state. A packet or video leaves that first.

*video* on|off, *pattern* _NAME_
	Start or stop the video, or choose the picture. A panel with a frame memory
	has the picture written to it.

*pattern gray* _LEVEL_, *pattern image* _FILE_.png
	A level from 0 to 255; or a picture that lies beside the sequence, where the
	source can show one.

*measure* _STATE_
	Take and judge that state's readings. It is refused where the panel is
	known to be in another state.

*measure optical*, *measure* _QUANTITY_
	Take and judge all the panel's optical readings, or those of one quantity.

*probe* [photodiode] _ACROSS_% _DOWN_%, *pattern mark* _ACROSS_% _DOWN_%
	Ask the operator to put the sensor on that spot of the glass, or mark it.

*read* light|flicker, *expect light*
	Record a reading of the light; or fail a panel that is dark.

*chamber* _TEMPERATURE_ [_HUMIDITY_], *chamber* room
	Set the climate, and wait until it is reached.

*ask* "_QUESTION_"
	Record the operator's yes or no.

*ask defects*
	Show the criteria for the present picture, and class the defects that the
	operator enters.

*run* _SEQUENCE_
	Play another sequence.

*repeat* _COUNT_|for _TIME_ [every _TIME_] [resume _SEQUENCE_] ... *end*
	Loop.

*sweep* _NAME_ _FROM_ to _TO_ [step _STEP_] [resume _SEQUENCE_] ... *end*
	Loop over bytes in hex, or with units over a quantity. $_NAME_ stands for
	the value, and labels the readings. Nested sweeps give a pass/fail map.

*param* _NAME_ _DEFAULT_
	Declare $_NAME_, which *--set* overrides.

# SEE ALSO

*panelbench*(1), and _panels.md_, _sequences.md_, _sweeps.md_, _fixture.md_ and
_instruments.md_ in the manual.
