// An invented panel.
#include <dm.h>
#include <mipi_dsi.h>
#include <panel.h>

struct plover_priv {
	struct udevice *supply;
	struct gpio_desc line;
};

static const struct display_timing plover_timing = {
	.pixelclock.typ = 30000000,
	.hactive.typ = 480, .hfront_porch.typ = 22, .hback_porch.typ = 18, .hsync_len.typ = 6,
	.vactive.typ = 800, .vfront_porch.typ = 14, .vback_porch.typ = 12, .vsync_len.typ = 3,
};

static int plover_enable_backlight(struct udevice *dev)
{
	struct mipi_dsi_panel_plat *plat = dev_get_plat(dev);
	static const u8 unlock[] = { 0xd4, 0x1c, 0x72 };

	mipi_dsi_generic_write(plat->device, unlock, sizeof(unlock));
	mipi_dsi_dcs_exit_sleep_mode(plat->device);
	mdelay(125);
	return mipi_dsi_dcs_set_display_on(plat->device);
}

static int plover_get_timing(struct udevice *dev, struct display_timing *timing)
{
	memcpy(timing, &plover_timing, sizeof(*timing));
	return 0;
}

static int plover_of_to_plat(struct udevice *dev)
{
	struct plover_priv *priv = dev_get_priv(dev);

	if (CONFIG_IS_ENABLED(DM_REGULATOR))
		device_get_supply_regulator(dev, "power-supply", &priv->supply);
	return gpio_request_by_name(dev, "reset-gpios", 0, &priv->line, GPIOD_IS_OUT_ACTIVE);
}

static int plover_probe(struct udevice *dev)
{
	struct plover_priv *priv = dev_get_priv(dev);
	struct mipi_dsi_panel_plat *plat = dev_get_plat(dev);

	if (priv->supply)
		regulator_set_enable(priv->supply, true);
	mdelay(7);
	dm_gpio_set_value(&priv->line, 1);
	mdelay(11);
	dm_gpio_set_value(&priv->line, 0);
	mdelay(130);

	plat->lanes = 2;
	plat->format = MIPI_DSI_FMT_RGB888;
	plat->mode_flags = MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST;
	return 0;
}

static const struct panel_ops plover_ops = {
	.enable_backlight = plover_enable_backlight,
	.get_display_timing = plover_get_timing,
};

static const struct udevice_id plover_ids[] = {
	{ .compatible = "acme,plover" },
	{ }
};

U_BOOT_DRIVER(plover) = {
	.name = "plover",
	.id = UCLASS_PANEL,
	.of_match = plover_ids,
	.ops = &plover_ops,
	.of_to_plat = plover_of_to_plat,
	.probe = plover_probe,
};
