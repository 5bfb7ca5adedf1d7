model_lib = static_library(
  'model',
  'dcs.c', 'edge.c', 'fixture.c', 'fixture_adapter.c', 'fixture_wiring.c', 'folder.c',
  'image.c', 'lot_code.c', 'memory_format.c', 'optics.c', 'panel.c', 'panel_reader_light.c', 'plan_light.c', 'sensors.c',
  'panel_reader.c', 'panel_reader_limits.c',
  'panel_reader_rails.c',
  'panel_reader_rules.c', 'panel_reader_video.c', 'pattern.c', 'plan.c', 'plan_doze.c',
  'plan_loops.c', 'plan_params.c', 'profile.c', 'render.c', 'resource.c', 'sampling.c',
  'step.c',
  'step_format.c', 'sweep.c', 'words.c',
  'cosmetic.c', 'panel_reader_cosmetic.c',
  dependencies: [base_dep, libpng])
model_dep = declare_dependency(link_with: model_lib, dependencies: [base_dep, libpng])
