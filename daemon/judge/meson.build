judge_lib = static_library(
  'judge',
  'actor.c', 'check_fixture.c', 'check_levels.c', 'check_means.c', 'check_measure.c', 'check_roles.c',
  'check_sequence.c',  'check_setup.c', 'check_source.c', 'check_state.c', 'check_sweep.c',
  'dcs_waits.c', 'exposure.c', 'findings.c', 'frame.c',
  'function.c', 'latency.c', 'monitor.c', 'monitor_state.c', 'omissions.c', 'photometry.c',
  'row.c', 'schedule.c', 'setup.c', 'setup_share.c',
  'shutdown.c', 'swept_wait.c', 'tuning.c', 'verdict.c', 'wording.c',
  'defect.c', 'defect_entry.c',
  dependencies: [model_dep, lcms2])
judge_dep = declare_dependency(link_with: judge_lib, dependencies: [model_dep, lcms2])
