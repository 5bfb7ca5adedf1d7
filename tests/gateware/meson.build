verilator = find_program('verilator', required: get_option('gateware'))
if not (verilator.found() and gateware_built)
  subdir_done()
endif

test('gateware-lint', verilator, suite: 'gateware',
     args: ['--lint-only', '-Wall', gateware_sources, files('SB_IO.v')])

test('gateware-clock', find_program('clock_model.py'), args: routed[2], suite: 'gateware')

design_lib = custom_target(
  input: ['SB_IO.v', gateware_sources], output: 'libdesign.so',
  depend_files: ['design.cpp', 'design.h', 'pads.v'],
  command: [find_program('verilate.sh'), '@OUTPUT@', '@INPUT@'])

gateware_tests = executable(
  'test-gateware', 'board.c', 'frame.c', 'ftdi.c', 'rig.c', 'scene.c',
  'test_deadman.c', 'test_frames.c', 'test_pins.c', 'test_pulses.c', 'test_video.c',
  link_with: design_lib, dependencies: [test_dep, drivers_dep])

test('gateware', gateware_tests, depends: bitstream,
     env: test_env, suite: ['gateware', 'slow'], timeout: 600)
test('gateware-bitstream', find_program('test_bitstream.sh'),
     args: [gateware_tests, bitstream, gateware_pins],
     env: test_env, suite: ['gateware', 'slow'], timeout: 600)
