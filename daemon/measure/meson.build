measure_deps = [judge_dep, slot_dep]
measure_lib = static_library(
  'measure',
  'blame.c', 'dimming.c', 'hearing.c', 'life.c', 'light_meter.c', 'presence.c', 'rail_watch.c', 'readings.c', 'scope.c',
  'supervisor.c',
  'photodiode.c', 'photodiode_edges.c', 'photodiode_flicker.c',
  dependencies: measure_deps)
measure_dep = declare_dependency(link_with: measure_lib, dependencies: measure_deps)
