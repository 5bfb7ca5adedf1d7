#include "export/mipi_dbi.h"

/* The firmware counts each in a byte. */
enum { MAX_PARAMETERS = 255, MAX_DELAY_MS = 255 };

/* The driver sends RGB565 unless the node names another format. */
static const char *format_property(struct exporter *e)
{
    int bits = exporter_memory_bits(e);
    if (bits == 18) {
        exporter_warn(e, NULL,
                      "dcs 3A sets 18 bits; an older panel-mipi-dbi ignores the node's "
                      "'format', and sends 16");
        return "#\t\tformat = \"b6x2g6x2r6x2\";\n";
    }
    if (bits != 16)
        exporter_warn(e, NULL,
                      "the driver sends 16 bits a pixel, which the startup does not set "
                      "with dcs 3A 55");
    return "";
}

/* As a comment, since the file is the commands'. */
static void emit_node(struct exporter *e)
{
    const struct link *link = &e->panel->link;
    emit(e,
         "#/dts-v1/;\n#/plugin/;\n#\n"
         "#&spi0 {\n#\t#address-cells = <1>;\n#\t#size-cells = <0>;\n#\tstatus = \"okay\";\n#\n"
         "#\tdisplay@0 {\n#\t\tcompatible = \"%s\", \"panel-mipi-dbi-spi\";\n#\t\treg = <0>;\n"
         "#\t\tspi-max-frequency = <%.0f>;\n#\t\twrite-only;\n%s"
         "#\t\twidth-mm = <0>;\n#\t\theight-mm = <0>;\n#\n#\t\tpanel-timing {\n"
         "#\t\t\tclock-frequency = <0>;\n",
         e->compatible, link->clock, format_property(e));
    for (const char *axis = "hv"; *axis; axis++)
        emit(e,
             "#\t\t\t%cactive = <%d>;\n#\t\t\t%cfront-porch = <0>;\n#\t\t\t%csync-len = <0>;\n"
             "#\t\t\t%cback-porch = <0>;\n",
             *axis, *axis == 'h' ? link->width : link->height, *axis, *axis, *axis);
    emit(e, "#\t\t};\n#\t};\n#};\n\n");
}

static bool emit_command(struct exporter *e, const struct step *step)
{
    const struct packet *packet = &step->packet;
    if (packet->length - 1 > MAX_PARAMETERS)
        return fail(e->err, ERR_INPUT,
                    "%s:%d: this command has %d parameters, and panel-mipi-dbi takes %d at most",
                    step->file, step->line_number, packet->length - 1, MAX_PARAMETERS);
    if (packet->length == 2 && packet->bytes[0] == 0)
        return fail(e->err, ERR_INPUT,
                    "%s:%d: panel-mipi-dbi would take command 00 with one parameter for a delay",
                    step->file, step->line_number);
    emit(e, "command");
    for (int i = 0; i < packet->length; i++)
        emit(e, " 0x%02x", packet->bytes[i]);
    emit(e, "\n");
    return true;
}

static void emit_delay(struct exporter *e, const struct step *step)
{
    if (step->time % MILLISECOND)
        exporter_warn(e, step, "is rounded up to whole milliseconds");
    for (int64_t left = round_up(step->time, MILLISECOND); left > 0; left -= MAX_DELAY_MS)
        emit(e, "delay %d\n", (int)MIN(left, MAX_DELAY_MS));
}

bool mipi_dbi_write(struct exporter *e)
{
    struct steps table = steps_table(e->startup);
    if (table.from == table.to)
        return fail(e->err, ERR_INPUT,
                    "the startup of %s has no command, and panel-mipi-dbi needs one",
                    e->panel->name);
    g_string_append_printf(e->about,
                           "Compile this file with mipi-dbi-cmd into /lib/firmware/%s.bin.\n"
                           "The overlay is the next comment, less the first # of each line. Add "
                           "the board's power-supply, reset-gpios, %sbacklight and the size in "
                           "millimetres to its node.\n",
                           e->compatible,
                           e->panel->link.interface == LINK_SPI_4WIRE ? "dc-gpios, " : "");
    exporter_warn_of_order(e, "startup", e->startup,
                           "supplies and a reset of the driver's own timing");
    exporter_warn_of_order(e, "shutdown", e->shutdown, "no commands or delays for turning off");
    for (struct steps exit = steps_table(e->shutdown); exit.from < exit.to; exit.from++)
        if (exit.from->kind != STEP_WAIT)
            exporter_warn(e, exit.from, "is left out: the driver only cuts the power");
    emit_node(e);
    for (const struct step *step = table.from; step < table.to; step++) {
        if (step->kind == STEP_WAIT)
            emit_delay(e, step);
        else if (step->kind != STEP_WRITE)
            exporter_leave_out(e, "", step, "the file holds only commands and delays");
        else if (!emit_command(e, step))
            return false;
    }
    return true;
}
