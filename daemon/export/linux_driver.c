/* A DRM panel driver: its parts, its mode and its probe. */
#include "export/linux_driver.h"

#include "export/linux_flows.h"

#include <inttypes.h>
#include <string.h>

/* The bus that the driver is registered on: that of the panel's link. */
static const struct bus {
    const char *name, *device, *header, *member;
} buses[] = {
    [LINK_NONE] = {"platform", "pdev", "", ""},
    [LINK_DSI] = {"mipi_dsi", "dsi", "#include <drm/drm_mipi_dsi.h>\n",
                  "\tstruct mipi_dsi_device *dsi;\n"},
    [LINK_SPI_3WIRE] = {"spi", "spi", "#include <drm/drm_mipi_dbi.h>\n",
                        "\tstruct mipi_dbi dbi;\n"},
    [LINK_SPI_4WIRE] = {"spi", "spi", "#include <drm/drm_mipi_dbi.h>\n",
                        "\tstruct mipi_dbi dbi;\n\tstruct gpio_desc *dc;\n"},
};

static const char older_kernels[] =
    "/* Older kernels lack these. After an error, they send nothing more. */\n"
    "#ifndef mipi_dsi_dcs_write_seq_multi\n"
    "struct mipi_dsi_multi_context {\n"
    "\tstruct mipi_dsi_device *dsi;\n"
    "\tint accum_err;\n"
    "};\n\n"
    "#define panel_send(context, send, ...) do { \\\n"
    "\tstatic const u8 bytes[] = { __VA_ARGS__ }; \\\n"
    "\tssize_t sent = (context)->accum_err ?: \\\n"
    "\t\t       send((context)->dsi, bytes, sizeof(bytes)); \\\n"
    "\tif (sent < 0) \\\n"
    "\t\t(context)->accum_err = sent; \\\n"
    "} while (0)\n"
    "#define mipi_dsi_dcs_write_seq_multi(context, ...) \\\n"
    "\tpanel_send(context, mipi_dsi_dcs_write_buffer, __VA_ARGS__)\n"
    "#define mipi_dsi_generic_write_seq_multi(context, ...) \\\n"
    "\tpanel_send(context, mipi_dsi_generic_write, __VA_ARGS__)\n"
    "#endif\n\n";

static const char helpers[] =
    "static inline struct panel_ctx *to_panel_ctx(struct drm_panel *panel)\n{\n"
    "\treturn container_of(panel, struct panel_ctx, panel);\n}\n\n"
    "static inline int panel_supply_up(struct panel_supply *supply)\n{\n"
    "\tint ret = supply->on ? 0 : regulator_enable(supply->regulator);\n\n"
    "\tsupply->on = !ret;\n"
    "\treturn ret;\n}\n\n"
    "static inline void panel_supply_down(struct panel_supply *supply)\n{\n"
    "\tif (supply->on)\n"
    "\t\tsupply->on = regulator_disable(supply->regulator) < 0;\n}\n\n";

static const char i2c_lookup[] =
    "\tnode = of_parse_phandle(dev->of_node, \"i2c-bus\", 0);\n"
    "\tif (!node)\n\t\treturn dev_err_probe(dev, -EINVAL, \"needs i2c-bus\\n\");\n"
    "\tctx->i2c = of_get_i2c_adapter_by_node(node);\n"
    "\tof_node_put(node);\n"
    "\tif (!ctx->i2c)\n\t\treturn -EPROBE_DEFER;\n"
    "\tret = devm_add_action_or_reset(dev, panel_put_i2c, ctx->i2c);\n"
    "\tif (ret)\n\t\treturn ret;\n";

static const struct bus *bus_of(const struct linux_driver *d)
{
    return &buses[d->panel->link.interface];
}

/* "A-B" and "A.B" are two names in panel.json, and must stay so. `reserved` may be NULL. */
static char *unique_name(const char *name, char *const *taken, int count, const char *reserved)
{
    char *plain = plain_name(name, '_');
    for (int i = 0; i <= count; i++) {
        if (g_strcmp0(i < count ? taken[i] : reserved, plain) == 0) {
            g_autofree char *shorter = plain;
            plain = g_strconcat(shorter, "_", NULL);
            i = -1;
        }
    }
    return plain;
}

static bool note_steps(struct linux_driver *d, struct steps flow)
{
    for (const struct step *step = flow.from; step < flow.to; step++) {
        d->i2c |= step->kind == STEP_I2C;
        if (step->kind != STEP_PWM)
            continue;
        if (step->hertz < 1e-3 || step->hertz > 1e9)
            return fail(d->exporter->err, ERR_INPUT, "%s:%d: a driver's PWM is from 1 mHz to 1 GHz",
                        step->file, step->line_number);
        d->pwm = true;
        if (!d->periods[step->index])
            d->periods[step->index] = pwm_period(step);
    }
    return true;
}

static void name_parts(struct linux_driver *d)
{
    const struct panel *panel = d->panel;
    const char *reserved = panel->link.interface == LINK_SPI_4WIRE ? "dc" : NULL;
    for (int i = 0; i < panel->rail_count; i++) {
        if (panel->rails[i].constant_current)
            continue;
        d->supplied |= 1U << i;
        d->supplies[i] = unique_name(panel->rails[i].name, d->supplies, i, NULL);
    }
    for (int i = 0; i < panel->line_count; i++)
        if (!panel->lines[i].from_panel)
            d->lines[i] = unique_name(panel->lines[i].name, d->lines, i, reserved);
}

/* Says whose it is, if the property's name does not. */
static void describe_part(GString *about, const char *property, const char *plain, const char *name)
{
    g_string_append_printf(about, ", %s%s", plain, property);
    if (g_ascii_strcasecmp(plain, name) != 0)
        g_string_append_printf(about, " for %s", name);
}

static void describe_node(const struct linux_driver *d)
{
    const struct panel *panel = d->panel;
    GString *about = d->exporter->about;
    g_string_append_printf(about, "The device tree node has compatible = \"%s\"",
                           d->exporter->compatible);
    for (int i = 0; i < panel->rail_count; i++)
        if (d->supplies[i])
            describe_part(about, "-supply", d->supplies[i], panel->rails[i].name);
    for (int i = 0; i < panel->line_count; i++) {
        const char *property = d->periods[i]              ? " in pwm-names and pwms"
                               : panel->lines[i].is_reset ? "-gpios (active low)"
                                                          : "-gpios (active high)";
        if (d->lines[i])
            describe_part(about, property, d->lines[i], panel->lines[i].name);
    }
    if (panel->link.interface == LINK_SPI_4WIRE)
        g_string_append(about, ", dc-gpios (active high)");
    if (d->i2c)
        g_string_append(about, ", i2c-bus (the phandle of the I2C controller)");
    g_string_append(about, ", and optionally backlight.\n");
    if (link_is_spi(&panel->link))
        g_string_append(about, "The node is a child of an SPI controller, and the kernel needs "
                               "CONFIG_DRM_MIPI_DBI.\n");
    if (panel->video.timing.dual_link)
        exporter_warn(d->exporter, NULL,
                      "the panel takes two LVDS links, which only the node can say: give it "
                      "port@0 with dual-lvds-odd-pixels, and port@1 with dual-lvds-even-pixels");
}

static void emit_includes(const struct linux_driver *d)
{
    const struct {
        const char *name;
        bool needed;
    } headers[] = {
        {"backlight", true},
        {"delay", true},
        {"gpio/consumer", true},
        {"i2c", d->i2c},
        {"media-bus-format", true},
        {"mod_devicetable", true},
        {"module", true},
        {"of", d->i2c},
        {"platform_device", d->panel->link.interface == LINK_NONE},
        {"pwm", d->pwm},
        {"regulator/consumer", true},
        {"spi/spi", link_is_spi(&d->panel->link)},
        {"version", true},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(headers); i++)
        if (headers[i].needed)
            emit(d->exporter, "#include <linux/%s.h>\n", headers[i].name);
    emit(d->exporter,
         "\n#include <drm/drm_connector.h>\n%s#include <drm/drm_modes.h>\n"
         "#include <drm/drm_panel.h>\n\n%s",
         bus_of(d)->header, d->panel->link.interface == LINK_DSI ? older_kernels : "");
}

static void emit_context(const struct linux_driver *d)
{
    struct exporter *e = d->exporter;
    emit(e,
         "struct panel_supply {\n\tstruct regulator *regulator;\n\tbool on;\n};\n\n"
         "struct panel_ctx {\n\tstruct drm_panel panel;\n%s%s",
         bus_of(d)->member, d->i2c ? "\tstruct i2c_adapter *i2c;\n" : "");
    for (int i = 0; i < d->panel->rail_count; i++)
        if (d->supplies[i])
            emit(e, "\tstruct panel_supply supply_%s;\n", d->supplies[i]);
    for (int i = 0; i < d->panel->line_count; i++)
        if (d->lines[i])
            emit(e, "\tstruct %s_%s;\n", d->periods[i] ? "pwm_device *pwm" : "gpio_desc *gpio",
                 d->lines[i]);
    emit(e, "};\n\n%s", helpers);
}

static void emit_axis(struct exporter *e, char letter, const struct axis *axis)
{
    emit(e, "\t.%cdisplay = %d,\n", letter, axis->active);
    emit(e, "\t.%csync_start = %d + %d,\n", letter, axis->active, axis->front);
    emit(e, "\t.%csync_end = %d + %d + %d,\n", letter, axis->active, axis->front, axis->sync);
    emit(e, "\t.%ctotal = %d + %d + %d + %d,\n", letter, axis->active, axis->front, axis->sync,
         axis->back);
}

static void emit_mode(const struct linux_driver *d)
{
    struct exporter *e = d->exporter;
    const struct timing *timing = &e->timing;
    emit(e, "static const struct drm_display_mode panel_mode = {\n\t.clock = %.0f,\n",
         timing->clock / 1e3);
    emit_axis(e, 'h', &timing->h);
    emit_axis(e, 'v', &timing->v);
    emit(e,
         "\t.flags = DRM_MODE_FLAG_%cHSYNC | DRM_MODE_FLAG_%cVSYNC,\n"
         "\t.type = DRM_MODE_TYPE_DRIVER | DRM_MODE_TYPE_PREFERRED,\n};\n\n",
         timing->h.sync_active_high ? 'P' : 'N', timing->v.sync_active_high ? 'P' : 'N');
    emit(e,
         "static int panel_get_modes(struct drm_panel *panel, struct drm_connector *connector)\n{\n"
         "\tstruct drm_display_mode *mode = drm_mode_duplicate(connector->dev, &panel_mode);\n"
         "\tconst u32 bus_format = MEDIA_BUS_FMT_%s;\n\n"
         "\tif (!mode)\n\t\treturn 0;\n"
         "\tdrm_mode_set_name(mode);\n"
         "\tdrm_mode_probed_add(connector, mode);\n"
         "\tconnector->display_info.bpc = %d;\n"
         "\tdrm_display_info_set_bus_formats(&connector->display_info, &bus_format, 1);\n",
         exporter_bus_format(e).name, timing->bits == 24 ? 8 : 6);
    if (e->interface == VIDEO_RGB)
        emit(e,
             "\tconnector->display_info.bus_flags = DRM_BUS_FLAG_DE_HIGH |\n"
             "\t\tDRM_BUS_FLAG_PIXDATA_SAMPLE_%sEDGE | DRM_BUS_FLAG_SYNC_SAMPLE_%sEDGE;\n",
             timing->falling_edge ? "NEG" : "POS", timing->falling_edge ? "NEG" : "POS");
    emit(e, "\treturn 1;\n}\n\n");
    emit(e, "static const struct drm_panel_funcs panel_funcs = {\n"
            "\t.prepare = panel_prepare,\n\t.enable = panel_enable,\n"
            "\t.disable = panel_disable,\n\t.unprepare = panel_unprepare,\n"
            "\t.get_modes = panel_get_modes,\n};\n\n"
            "static void panel_unregister(void *panel)\n{\n\tdrm_panel_remove(panel);\n}\n\n");
}

static void emit_lookup(struct exporter *e, const char *member, const char *call, const char *name)
{
    emit(e,
         "\tctx->%s = %s;\n\tif (IS_ERR(ctx->%s))\n"
         "\t\treturn dev_err_probe(dev, PTR_ERR(ctx->%s),\n\t\t\t\t     \"cannot get %s\\n\");\n",
         member, call, member, member, name);
}

/* Every line starts low at the connector, since the panel has no power yet. */
static void emit_line_lookup(const struct linux_driver *d, int line)
{
    const char *name = d->lines[line];
    nanos period = d->periods[line];
    g_autofree char *member = g_strdup_printf("%s_%s", period ? "pwm" : "gpio", name);
    g_autofree char *call = period
                                ? g_strdup_printf("devm_pwm_get(dev, \"%s\")", name)
                                : g_strdup_printf("devm_gpiod_get(dev, \"%s\", GPIOD_OUT_%s)", name,
                                                  d->panel->lines[line].is_reset ? "HIGH" : "LOW");
    emit_lookup(d->exporter, member, call, name);
    if (period)
        emit(d->exporter,
             "\tret = panel_pwm(ctx->%s, %" PRId64 ", 0);\n\tif (ret)\n\t\treturn ret;\n", member,
             period);
}

static void emit_lookups(const struct linux_driver *d)
{
    for (int i = 0; i < d->panel->rail_count; i++) {
        const char *name = d->supplies[i];
        if (!name)
            continue;
        g_autofree char *member = g_strdup_printf("supply_%s.regulator", name);
        g_autofree char *call = g_strdup_printf("devm_regulator_get(dev, \"%s\")", name);
        emit_lookup(d->exporter, member, call, name);
    }
    for (int i = 0; i < d->panel->line_count; i++)
        if (d->lines[i])
            emit_line_lookup(d, i);
    if (d->i2c)
        emit(d->exporter, "%s", i2c_lookup);
}

static void emit_dsi(struct exporter *e)
{
    static const char *const modes[] = {
        [LINK_SYNC_PULSE] = "MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_SYNC_PULSE | ",
        [LINK_SYNC_EVENT] = "MIPI_DSI_MODE_VIDEO | ",
        [LINK_BURST] = "MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST | ",
        [LINK_COMMAND] = "",
    };
    static const char *const formats[] = {[16] = "RGB565", [18] = "RGB666_PACKED", [24] = "RGB888"};
    const struct link *link = &e->panel->link;
    emit(e,
         "\n\tctx->dsi = dsi;\n\tdsi->lanes = %d;\n\tdsi->format = MIPI_DSI_FMT_%s;\n"
         "\tdsi->mode_flags = %sMIPI_DSI_MODE_LPM%s%s;\n"
         "\tdsi->hs_rate = %.0f;\n"
         "#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 3, 0)\n"
         "\tctx->panel.prepare_prev_first = true;\n#endif\n",
         link->lanes, formats[e->timing.bits], modes[link->mode],
         link_clock_stops(link) ? " | MIPI_DSI_CLOCK_NON_CONTINUOUS" : "",
         link->no_eot ? " |\n\t\t\t  MIPI_DSI_MODE_NO_EOT_PACKET" : "", link->rate);
}

/* With no D/C line, mipi_dbi sends nine-bit words. */
static void emit_spi(struct exporter *e)
{
    const struct link *link = &e->panel->link;
    bool four_wires = link->interface == LINK_SPI_4WIRE;
    if (four_wires)
        emit_lookup(e, "dc", "devm_gpiod_get(dev, \"dc\", GPIOD_OUT_LOW)", "dc");
    emit(e,
         "\n\tspi->max_speed_hz = min_not_zero(spi->max_speed_hz, %.0fU);\n"
         "\tret = mipi_dbi_spi_init(spi, &ctx->dbi, %s);\n\tif (ret)\n\t\treturn ret;\n"
         "\t/* Every command here is a write, whatever its number means in DCS. */\n"
         "\tctx->dbi.read_commands = NULL;\n",
         link->clock, four_wires ? "ctx->dc" : "NULL");
}

static void emit_probe(const struct linux_driver *d)
{
    static const char *const connectors[] = {
        [VIDEO_DSI] = "DSI", [VIDEO_LVDS] = "LVDS", [VIDEO_RGB] = "DPI"};
    struct exporter *e = d->exporter;
    const char *connector = connectors[e->interface];
    const struct bus *bus = bus_of(d);
    bool dsi = d->panel->link.interface == LINK_DSI;
    emit(e,
         "static int panel_probe(struct %s_device *%s)\n{\n"
         "\tstruct device *dev = &%s->dev;\n%s\tstruct panel_ctx *ctx;\n\tint ret;\n\n"
         "#ifdef devm_drm_panel_alloc\n"
         "\tctx = devm_drm_panel_alloc(dev, struct panel_ctx, panel, &panel_funcs,\n"
         "\t\t\t\t   DRM_MODE_CONNECTOR_%s);\n"
         "\tif (IS_ERR(ctx))\n\t\treturn PTR_ERR(ctx);\n"
         "#else\n"
         "\tctx = devm_kzalloc(dev, sizeof(*ctx), GFP_KERNEL);\n"
         "\tif (!ctx)\n\t\treturn -ENOMEM;\n"
         "\tdrm_panel_init(&ctx->panel, dev, &panel_funcs, DRM_MODE_CONNECTOR_%s);\n"
         "#endif\n\n",
         bus->name, bus->device, bus->device, d->i2c ? "\tstruct device_node *node;\n" : "",
         connector, connector);
    emit_lookups(d);
    emit(e, "\tret = drm_panel_of_backlight(&ctx->panel);\n\tif (ret)\n\t\treturn ret;\n");
    if (dsi)
        emit_dsi(e);
    if (link_is_spi(&d->panel->link))
        emit_spi(e);
    emit(e,
         "\n\tdrm_panel_add(&ctx->panel);\n"
         "\tret = devm_add_action_or_reset(dev, panel_unregister, &ctx->panel);\n"
         "\treturn ret%s;\n}\n\n",
         dsi ? " ?: devm_mipi_dsi_attach(dev, dsi)" : "");
}

static void emit_registration(const struct linux_driver *d)
{
    struct exporter *e = d->exporter;
    const char *bus = bus_of(d)->name;
    bool spi = link_is_spi(&d->panel->link);
    emit(e,
         "static const struct of_device_id panel_of_match[] = {\n"
         "\t{ .compatible = \"%s\" },\n\t{ }\n};\n"
         "MODULE_DEVICE_TABLE(of, panel_of_match);\n\n",
         e->compatible);
    /* An SPI device asks for its module by the compatible less the maker, cut to SPI_NAME_SIZE. */
    if (spi)
        emit(e,
             "static const struct spi_device_id panel_ids[] = {\n\t{ \"%.31s\" },\n\t{ }\n};\n"
             "MODULE_DEVICE_TABLE(spi, panel_ids);\n\n",
             strchr(e->compatible, ',') + 1);
    emit(e,
         "static struct %s_driver panel_driver = {\n\t.probe = panel_probe,\n%s"
         "\t.driver = {\n\t\t.name = \"panel-%s\",\n\t\t.of_match_table = "
         "panel_of_match,\n\t},\n};\n"
         "module_%s_driver(panel_driver);\n\n"
         "MODULE_DESCRIPTION(\"DRM driver for the %s panel\");\n"
         "MODULE_LICENSE(\"Dual MIT/GPL\");\n",
         bus, spi ? "\t.id_table = panel_ids,\n" : "", d->panel->name, bus, d->panel->name);
}

bool linux_driver_write(struct exporter *e)
{
    struct linux_driver d = {e, e->panel};
    if (!note_steps(&d, e->startup) || !note_steps(&d, e->shutdown))
        return false;
    name_parts(&d);
    describe_node(&d);
    emit_includes(&d);
    emit_context(&d);
    linux_flows_write(&d);
    emit_mode(&d);
    emit_probe(&d);
    emit_registration(&d);
    for (int i = 0; i < PANEL_MAX_RAILS; i++)
        g_free(d.supplies[i]);
    for (int i = 0; i < PANEL_MAX_LINES; i++)
        g_free(d.lines[i]);
    return true;
}
