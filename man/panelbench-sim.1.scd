panelbench-sim(1)

# NAME

panelbench-sim - run a command against emulated bench instruments

# SYNOPSIS

*panelbench-sim* *--panel* _PANEL_ [_OPTION_]... -- _COMMAND_...

# DESCRIPTION

Runs _COMMAND_ with a fixture's instruments emulated in real time: as USB
devices, serial ports, gpiochips, I2C and SPI devices, and loopback TCP ports.
It needs no root.

_COMMAND_ cannot open the machine's own devices by their names in _/dev_, but
for _/dev/null_, its terminal and the like. This works by preloading, so static
and setuid programs see the real devices.

# OPTIONS

*--panel* _PANEL_
	The panel in every slot: an installed name, or a folder.

*--fixture* _NAME_|_FILE_
	The instruments and their wiring; *reference* by default.

*--seed* _N_
	Decides the instruments' errors and noise; 1 by default.

*--fault* _FAULT_
	Such as *no-panel*, *short:VSP@2s* or *unplug:psu1@2s+5s*. Times count from
	the first rail's turning on. Repeatable.

*--wire-log* _FILE_
	Writes what the panel sees at its connector: a time in microseconds and an
	event on each line. A name that ends in _.vcd_ gets its SPI pins instead.

*-h*, *--help*, *--version*
	Print help, or the version.

# EXIT STATUS

That of _COMMAND_, or 128 plus the signal that killed it. Its own are 2 for bad
usage, 3 if it cannot start, and 126 or 127 if _COMMAND_ cannot be run.

# EXAMPLES

```
panelbench-sim --panel lh500wf1-sd02 -- \\
    panelbench --fixture reference run lh500wf1-sd02 qualify
panelbench-sim --panel dem640480l --fixture raspberry-pi -- gpiodetect
```

# SEE ALSO

*panelbench*(1), and _sim.md_, _emulators.md_ and _virtual-bench.md_ in
the manual.
