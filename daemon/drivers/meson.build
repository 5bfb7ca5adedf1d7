# Defines chip_sources.
subdir('chips')

drivers_sources = files(
  'basic_supply.c',
  'ca410.c',
  'ca410_link.c',
  'ca410_reply.c',
  'ds1000z.c',
  'ds1000z_light.c',
  'ds1000z_shot.c',
  'korad.c',
  'light_accuracy.c',
  'riden.c',
  'scan.c',
  'scpi.c',
  'scpi_dmm.c',
  'scpi_profile.c',
  'scpi_reply.c',
  'scpi_stream.c',
  'scpi_supply.c',
  'registry.c',
  'settling.c',
  'spotread.c',
  'trace.c',
  'watlow.c',
  'watlow_f4.c',
  'watlow_f4t.c',
)
drivers_deps = [catalog_dep, ports_dep]

drivers_lib = static_library('drivers', drivers_sources, chip_sources, dependencies: drivers_deps)
drivers_dep = declare_dependency(link_with: drivers_lib, dependencies: drivers_deps)
