engine_tests = executable(
  'test-engine',
  'bed.c', 'bridge.c', 'climate.c', 'evidence.c', 'faults.c', 'lag.c', 'mutations.c', 'panel_state.c', 'qualify.c',
  'resume.c', 'settling.c', 'slow_instruments.c', 'witnesses.c',
  dependencies: [test_dep, station_dep, virtual_dep])

# These cases play hundreds of runs each: one for every step, or for every damaged sequence.
sweeps = '|'.join('mutations/*', 'qualify/an_abort_at_every_step_*', 'faults/a_shorted_rail_*',
                  'faults/a_mute_*', 'faults/an_unplugged_*', 'faults/a_tripped_*',
                  'faults/replies_out_of_step_*')
test('engine', engine_tests, args: ['--filter', '!(' + sweeps + ')'],
     env: test_env, suite: 'unit', timeout: 300)
test('engine-sweeps', engine_tests, args: ['--filter', '@(' + sweeps + ')'],
     env: test_env, suite: ['unit', 'slow'], timeout: 1200)

test('recordings',
     executable('test-recordings', 'bed.c', 'recordings.c',
                dependencies: [test_dep, station_dep, virtual_dep]),
     env: test_env, suite: ['unit', 'slow'], timeout: 600)
test('small-benches',
     executable('test-small-benches', 'bed.c', 'lost_pins.c', 'monitors.c', 'small_benches.c',
                dependencies: [test_dep, station_dep, virtual_dep]),
     env: test_env, suite: 'unit', timeout: 600)
test('engine-examples',
     executable('test-engine-examples', 'bed.c', 'dimming.c', 'examples.c', 'life.c',
                dependencies: [test_dep, station_dep, virtual_dep]),
     env: test_env, suite: ['unit', 'slow'], timeout: 900)
test('campaign',
     executable('test-campaign', 'bed.c', 'campaign.c',
                dependencies: [test_dep, station_dep, virtual_dep]),
     env: test_env, suite: ['unit', 'slow'], timeout: 1800)
test('optical',
     executable('test-optical', 'bed.c', 'optical.c',
                dependencies: [test_dep, station_dep, virtual_dep]),
     env: test_env, suite: ['unit', 'slow'], timeout: 600)
