slot_lib = static_library(
  'slot',
  'blind_order.c', 'chamber.c', 'channel.c', 'command_link.c', 'devices.c', 'external.c', 'failsafe.c', 'frame.c', 'instruments.c',
  'meters.c', 'picture.c', 'pins.c', 'power.c', 'roles.c', 'switch_off.c',
  dependencies: drivers_dep)
slot_dep = declare_dependency(link_with: slot_lib, dependencies: drivers_dep)
