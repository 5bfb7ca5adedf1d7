#include "verbs.h"

#include "base/suggest.h"
#include "verbs/batch.h"
#include "verbs/compare.h"
#include "verbs/convert.h"
#include "verbs/doctor.h"
#include "verbs/panels.h"
#include "verbs/records.h"
#include "verbs/relay.h"
#include "verbs/run.h"
#include "verbs/sample.h"
#include "verbs/scan.h"
#include "verbs/shell.h"
#include "verbs/watch.h"

#include <limits.h>

#define BY_HAND "--serial --slot --set --waive --operator --note --lot --quiet"
#define PLAN "--lot-size --level --aql-major --aql-minor"

const struct verb verbs[] = {
    {"panels", verb_panels, NEED_FILES, "[PANEL]", 0, 1, "", "list the installed panels",
     "With PANEL, shows its sequences, rails, lines and states.", "panelbench panels"},
    {"check", verb_check, NEED_RECORDS, "PANEL [SEQUENCE]", 1, 2,
     "--set --waive --slot --keep-going", "check sequences against the datasheet and the fixture",
     "Needs no hardware, also with --fixture. With no SEQUENCE, checks all of the panel's.",
     "panelbench check PANEL my-test.seq"},
    {"run", verb_run, NEED_BENCH, "PANEL SEQUENCE", 2, 2,
     "--serial --slot --set --waive --keep-going --operator --note --lot --lot-size --detach "
     "--quiet",
     "check a sequence, run it, and judge it",
     "Several serials, repeated or with commas, start a lot with a slot for each.\n"
     "Ctrl-C aborts, and waits until the panel is off.",
     "panelbench --virtual run PANEL qualify --serial A17"},
    {"batch", verb_batch, NEED_BENCH, "PANEL SEQUENCE", 2, 2,
     "--slot --set --waive --keep-going --operator --note --lot --lot-size --quiet --verbose",
     "test a line of panels, with a serial on each line of input",
     "Each line is one serial, taken whole, as a barcode scanner types it. Questions are answered\n"
     "at the terminal, or with `answer`. --json prints an object a line. Ctrl-D ends the batch.",
     "panelbench --virtual batch PANEL qualify --lot W14"},
    {"sample", verb_sample, NEED_FILES, "PANEL", 1, 1, PLAN, "say how many panels of a lot to test",
     "Needs --lot-size. The plan is that of ISO 2859-1 for single sampling and normal inspection,\n"
     "with the level and the AQLs of panel.json unless others are given.",
     "panelbench sample PANEL --lot-size 1000"},
    {"do", verb_do, NEED_BENCH, "PANEL STEP...", 2, INT_MAX, BY_HAND, "take steps by hand",
     "A step that would break a rule is refused, and a least gap is waited out.\n"
     "On a station the panel stays on until `off`; a private daemon turns it off at the end.",
     "panelbench --virtual do PANEL 'run startup' 'pattern red' 'read dcs 0A'"},
    {"shell", verb_shell, NEED_BENCH, "PANEL", 1, 1, BY_HAND, "take steps at a prompt",
     "Like `do`, with history and completion. Type `help` there; `save FILE.seq` keeps the steps.",
     "panelbench --virtual shell PANEL"},
    {"status", verb_status, NEED_BENCH, "", 0, 0, "", "show what each slot is doing", NULL,
     "panelbench -H lab2 status"},
    {"watch", verb_watch, NEED_BENCH, "", 0, 0, "", "follow every slot, live",
     "Prints plain lines when not on a terminal, and with --json an object a line.\n"
     "Ctrl-C ends the view, and no run.",
     "panelbench watch"},
    {"answer", verb_answer, NEED_BENCH, "yes|no|DEFECT", 1, INT_MAX, "--slot",
     "answer a run's question",
     "With no --slot, answers every question that is open.\n"
     "A run that asks for defects takes one at a time, such as `spot 0.2`, and then `done`.",
     "panelbench answer yes --slot 3"},
    {"abort", verb_abort, NEED_BENCH, "[RUN]", 0, 1, "--slot", "end runs, in order",
     "With neither RUN nor --slot, ends all. Returns when the panels are off, or the operator is "
     "asked.",
     "panelbench abort --slot 3"},
    {"off", verb_off, NEED_BENCH, "", 0, 0, "--slot", "end what runs, and turn every output off",
     "Outputs that seem to be off already are switched too.", "panelbench off"},
    {"resume", verb_resume, NEED_BENCH, "RUN...", 1, INT_MAX, "--detach --quiet",
     "go on with interrupted runs",
     "A loop goes on where it stopped, and the result shows the gap.",
     "panelbench resume 3-12 --detach"},
    {"runs", verb_runs, NEED_RECORDS, "", 0, 0, "--serial --lot --panel --last",
     "list the stored runs", "With --serial, --lot or --panel, only those that match them all.",
     "panelbench runs --lot W14 --last 10"},
    {"compare", verb_compare, NEED_RECORDS, "RUN RUN", 2, 2, "--quiet --exit-code",
     "set two runs' readings and replies side by side",
     "Readings differ if they are further apart than their two uncertainties. --quiet shows only\n"
     "what differs. The last line says SAME, DIFFERENT or INCONCLUSIVE.",
     "panelbench compare 1 last"},
    {"report", verb_report, NEED_RECORDS, "[RUN...]", 0, INT_MAX,
     "--lot --panel --serial --format --output " PLAN, "write a run's report, or a lot's",
     "In place of RUN, --lot, --panel and --serial choose all the runs that match them.\n"
     "With no --format, the ending of the output file decides; or else it is text.\n"
     "With --lot it says ACCEPT, REJECT or how many are still to test; --format verdict, only "
     "that.",
     "panelbench report last --format html -o report.html"},
    {"metrics", verb_metrics, NEED_RECORDS, "", 0, 0, "--output", "print metrics for Prometheus",
     "The file is put in place by a rename, as node_exporter's textfile collector asks.",
     "panelbench metrics -o panelbench.prom"},
    {"scan", verb_scan, NEED_RECORDS, "[PANEL]", 0, 1, "--set --output",
     "find the instruments, and start a fixture file",
     "Ends with lines to paste into a fixture's \"instruments\". --output writes a new fixture "
     "file\n"
     "instead, with an adapter for PANEL.",
     "panelbench scan PANEL -o bench.json"},
    {"doctor", verb_doctor, NEED_BENCH, "[PANEL]", 0, 1, "--set --empty",
     "prove the fixture, and say what it can run",
     "Checks each identity, and that every output is off. With --empty it also wakes the bridge,\n"
     "and measures each supply against its profile: take the panel out first.",
     "panelbench --fixture bench.json doctor --empty"},
    {"import", verb_import, NEED_FILES, "FILE", 1, 1, "--table --generic-from --define --into",
     "print a maker's init table as steps",
     "The format is recognised by content, and - is standard input. --into overwrites nothing.\n"
     "Headers that FILE includes are read if they lie beside it, or in include/ there.",
     "panelbench import panel.dtsi --into my-panel"},
    {"export", verb_export, NEED_FILES, "PANEL", 1, 1, "--to --set --output",
     "write a panel as a driver or a device tree node",
     "What the target cannot express is told on standard error.",
     "panelbench export PANEL --to linux -o panel.c"},
    {"relay", verb_relay, NEED_BENCH, "", 0, 0, "", NULL,
     "Joins standard input and output to the station's socket. This is the far end of -H.",
     "ssh lab2 panelbench relay"},
    {NULL},
};

bool verb_takes(const struct verb *verb, enum option option)
{
    return option < OPTION_FIRST_OF_A_VERB ||
           word_index(option_info(option)->name, verb->options) >= 0;
}
