chip_sources = files(
  'chip.c', 'chips.c',
  'fpga.c', 'fpga_deadman.c', 'fpga_frames.c', 'fpga_load.c', 'fpga_pins.c',
  'fpga_pulses.c', 'fpga_video.c',
  'gpiochip.c', 'host_bus.c',
  'ina.c', 'ina228.c', 'ina2xx.c',
  'mpsse.c', 'mpsse_driver.c', 'mpsse_i2c.c', 'mpsse_spi.c',
  'panel_i2c.c', 'panel_spi.c', 'panel_spi_ftdi.c', 'panel_spi_host.c',
  'si5351.c', 'si5351_plan.c',
  'ssd2828.c', 'ssd2828_packets.c', 'ssd2828_plan.c', 'ssd2828_spi.c',
)
