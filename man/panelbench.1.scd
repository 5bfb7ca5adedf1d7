panelbench(1)

# NAME

panelbench - test LCD modules against their datasheets

# SYNOPSIS

*panelbench* [_WHERE_] [*--json*] _VERB_ ...

# DESCRIPTION

*panelbench* checks a sequence of steps against a panel's datasheet, has
*panelbenchd*(8) run it, and judges the readings. However a run ends, the panel
is turned off in order.

Options may stand before or after the verb. Only data goes to standard output.

_PANEL_ is an installed name or a folder. _SEQUENCE_ is a name or a _.seq_ file.
_RUN_ is a number or *last*, and where several may stand, a range such as 3-12.

# VERBS

*panels* [_PANEL_]
	List the installed panels, or one panel's sequences, rails and lines.

*check* _PANEL_ [_SEQUENCE_]
	Check one sequence, or all, against the datasheet and the fixture. Needs no
	hardware. It lists all the faults of a _panel.json_ at once.

*run* _PANEL_ _SEQUENCE_
	Check a sequence, run it, and judge it. Ctrl-C aborts it.

*batch* _PANEL_ _SEQUENCE_
	Test a line of panels: one run for each line of standard input, which is a
	serial, taken whole. It shows each panel's verdict, the running yield, and a
	warning for a repeated serial. Questions are answered at the terminal, or
	with *answer*; a scan is never taken for an answer. With *--json* it prints
	an object a line. The exit status is the worst of the batch.

*do* _PANEL_ _STEP_...
	Take steps by hand. On a station the panel stays on.

*shell* _PANEL_
	Take steps at a prompt.

*status*
	Show what each slot is doing.

*watch*
	Follow every slot, live.

*answer* *yes*|*no*|_DEFECT_
	Answer a run's question. One that asks for defects takes them one at a time,
	such as *spot 0.2*, and then *done*.

*abort* [_RUN_]
	End that run, or all, and return when the panels are off or the operator is
	asked.

*off*
	End what runs, and turn every output off. Says what is left to the operator.

*resume* _RUN_...
	Go on with interrupted runs.

*runs*
	List the stored runs; with *--serial*, *--lot* or *--panel*, those that
	match.

*compare* _RUN_ _RUN_
	Set two runs' readings and register replies side by side, and mark what
	differs. Readings differ if they are further apart than their two
	uncertainties. The last line says SAME, DIFFERENT or INCONCLUSIVE.

*report* [_RUN_...]
	Write a run's report, or a lot's. In place of _RUN_, *--lot*, *--panel* and
	*--serial* choose all the runs that match them. With *--lot* it says ACCEPT,
	REJECT or how many panels are still to test; *--format verdict* prints only
	that.

*sample* _PANEL_ *--lot-size* _N_
	Say how many panels of a lot to test, and how many of them may fail, by ISO
	2859-1 for single sampling and normal inspection.

*metrics*
	Print metrics for Prometheus.

*scan* [_PANEL_]
	Find the instruments. With *-o* _FILE_, write a new fixture file that has
	them, and an adapter for _PANEL_.

*doctor* [_PANEL_]
	Prove the fixture, and say which panels and sequences it can run. With
	*--empty*, for which every panel must be out, also wake each bridge, and
	measure each supply against its profile.

*import* _FILE_
	Print a maker's init table as steps. The headers that _FILE_ names in
	*#include "..."* are read too, if they lie beside it or in _include/_ there.

*export* _PANEL_
	Write a panel as a driver or a device tree node.

# WHERE

With none of these, the command goes to this machine's station.

*--socket* _PATH_
	A station's daemon on another socket.

*-H*, *--host* [_USER_@]_HOST_
	A station's daemon, through *ssh*(1).

*--fixture* _NAME_|_FILE_
	A private daemon on that hardware, for this one command.

*--virtual*
	A private daemon on the virtual bench. It takes *--seed*, *--fault* and
	*--wire-log* as *panelbench-sim*(1) does, and *--real-time* to let every
	wait take its time.

*--state-dir* _DIR_
	Where a private daemon keeps its results.

*--io-log* _FILE_
	A private daemon writes down every exchange with an instrument.

*--replay* _FILE_
	With *--virtual*, the instruments answer from such a log.

# OPTIONS

*--json*
	Print JSON.

*-h*, *--help*
	Print help. With a verb: the options that it takes, and an example.

*--version*
	Print the version.

*--serial* _S_
	The panel's serial number. Several, repeated or with commas, start a lot
	with a slot for each.

*--slot* _N_
	Which of the fixture's slots.

*--set* _NAME_=_VALUE_
	A sequence's parameter, or an option of the panel. Repeatable.

*--waive* _RULE_
	Let this rule be broken, on record. Repeatable.

*--keep-going*
	After a failed cycle of a loop or point of a sweep, shut the panel down,
	start it afresh and go on. The result gives the failure rate with its
	confidence interval. A short still ends the run.

*--operator* _NAME_, *--note* _TEXT_, *--lot* _NAME_
	Who does the test, a remark, and the lot that the panel is from. They are
	stored with the run, and shown in its reports.

*--lot-size* _N_
	How many panels the lot has. *run* and *batch* store it with the run; for
	*report* it stands in place of what is stored.

*--level* _LEVEL_, *--aql-major* _AQL_, *--aql-minor* _AQL_
	For *sample* and *report*, in place of those of panel.json: the inspection
	level (I, II, III, or S-1 to S-4), and the AQLs in percent (0.10 to 6.5).

*--panel* _P_
	Only the runs of this panel: a folder, or a name in any letter case.

*--detach*
	Print the run's number, and leave it running on the station.

*-q*, *--quiet*
	Do not show each step. With *compare*, show only what differs.

*-v*, *--verbose*
	Let *batch* show each step, and each whole result.

*--exit-code*
	Let *compare* exit with 1 if the runs differ, or with 4 if it cannot tell.
	Otherwise it exits with 0 whenever it could compare.

*-n*, *--last* _N_
	How many runs to list; 50 by default.

*--format* text|html|csv|replies|json|junit|vcd|verdict
	The kind of report. By default the ending of the output file decides.

*--to* linux|rockchip|qualcomm|mipi-dbi
	What to export.

*-o*, *--output* _FILE_
	Write this file, whole or not at all.

*--table* _NAME_
	Import this table, and not that of power-on. In a file for several panels,
	_NAME_ may be a panel's *compatible* string.

*--generic-from* _BYTE_
	Import untyped commands from this one up as generic packets.

*-D*, *--define* _NAME_[=_VALUE_]
	A macro that the imported file relies on. Repeatable.

*--into* _DIR_
	Import into a new panel folder.

# EXIT STATUS

*0*
	Pass.

*1*
	The panel failed.

*2*
	Bad usage or input, or a refused sequence.

*3*
	A bench error or an abort.

*4*
	Inconclusive: a reading is nearer to its limit than the meter can tell.

# ENVIRONMENT

*PANELBENCH_SOCKET*
	The station's socket, in place of _/run/panelbench/socket_.

*PANELBENCH_PATH*
	More folders of panels and fixtures; see *panelbench-files*(5).

*XDG_STATE_HOME*
	A private daemon keeps its results in _panelbench_ under this folder, or
	else under _~/.local/state_.

*NO_COLOR*
	Turns colour off.

# EXAMPLES

Qualify a panel with no hardware, and write the report:

```
panelbench --virtual run lh500wf1-sd02 qualify
panelbench --virtual report last -o report.html
```

Count the power-ups that fail, and set a panel beside a golden sample:

```
panelbench run my-panel power-cycle --keep-going --serial A17 --lot W14
panelbench compare 1 last
```

# SEE ALSO

*panelbench-sim*(1), *panelbench-files*(5), *panelbenchd*(8)

The manual is in _/usr/share/doc/panelbench/docs_, or _docs_ in the source.
