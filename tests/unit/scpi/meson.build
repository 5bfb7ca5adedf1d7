scpi_tests = files(
  'basic_supplies.c',
  'bench.c',
  'ca410.c',
  'ca410_bench.c',
  'dialects.c',
  'dmm.c',
  'fake.c',
  'light_accuracy.c',
  'loopback.c',
  'profiles.c',
  'replugging.c',
  'reply.c',
  'rig.c',
  'serial.c',
  'session.c',
  'settling.c',
  'spotread.c',
  'supply.c',
  'trace.c',
  'usbtmc.c',
  'watlow.c',
)
test('scpi', executable('test-scpi', scpi_tests, dependencies: [test_dep, drivers_dep, virtual_dep]),
     env: test_env, suite: 'unit', timeout: 120)

if umockdev.found()
  faults = ['--fault', 'stall:usb-stall', '--fault', 'ripple:VDD=30mV']
  foreach link : ['usb', 'tcp']
    foreach kind, when : {'late': '@1s', 'missing': '@1s', 'surplus': '@1s', 'drop': '@1s',
                          'mute': '@1s+2s', 'unplug': '@1s+2s', 'split': ''}
      faults += ['--fault', f'@kind@:@link@-@kind@@when@']
    endforeach
  endforeach
  test('real-ports', panelbench_sim,
       args: ['--panel', 'mi1500ht', '--fixture', files('faulty.json'), faults, '--',
              executable('test-real-ports', 'real_ports.c', dependencies: drivers_dep),
              files('faulty.json')],
       env: test_env, suite: ['e2e', 'slow'], timeout: 300, is_parallel: false)
endif
