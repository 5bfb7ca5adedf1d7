run_deps = [catalog_dep, measure_dep, store_dep]
run_lib = static_library(
  'run',
  'attempt.c', 'checkpoint.c', 'climate.c', 'control.c', 'coverage.c', 'coverage_light.c',
  'cursor.c', 'deadman.c',
  'departures.c', 'executor.c', 'executor_actions.c', 'executor_evidence.c', 'executor_operator.c',
  'executor_light.c', 'executor_sensors.c', 'executor_reads.c',
  'executor_defects.c', 'inspection.c', 'handover.c', 'heartbeat.c', 'interpreter.c', 'interpreter_recovery.c',
  'job.c', 'manual.c', 'notifier.c', 'outcome.c', 'progress.c', 'recorder.c', 'recorder_readings.c',
  'restart.c', 'run.c', 'scoring.c', 'sequencer.c', 'timeline.c', 'waiting.c',
  dependencies: run_deps)
run_dep = declare_dependency(link_with: run_lib, dependencies: run_deps)
