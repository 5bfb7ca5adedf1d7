test('chips', executable('test-chips', 'bench.c', 'fake.c', 'fpga.c', 'gpiochip.c', 'i2c_pins.c',
                         'ina2xx.c', 'ina2xx_registers.c', 'ina228.c', 'monitors.c',
                         'ina228_watch.c', 'mpsse.c', 'panel_ftdi.c', 'rig.c', 'si5351.c',
                         'ssd2828.c', 'ssd2828_plan.c',
                         dependencies: [test_dep, drivers_dep, virtual_dep]),
     env: test_env, suite: 'unit', timeout: 180)

test('panel-link', executable('test-panel-link', 'panel_host.c', 'panel_wiring.c',
                              dependencies: [test_dep, slot_dep]),
     env: test_env, suite: 'unit')

test('host-ioctls', executable('test-host-ioctls', 'host_ioctls.c', link_args: '-Wl,--wrap=ioctl',
                               dependencies: [test_dep, drivers_dep]),
     env: test_env, suite: 'unit')

if not is_variable('panelbench_sim')
  subdir_done()
endif

on_ports = executable('test-chips-ports', 'hardware.c', 'host.c', 'rig.c',
                      dependencies: [test_dep, station_dep])
foreach name, faults : {'hardware': [],
                        'faults': ['--fault', 'unplug:i2c@0s', '--fault', 'mute:spi@0s']}
  test('chips-' + name, panelbench_sim,
       args: ['--panel', 'lh500wf1-sd02', faults, '--', on_ports, '--jobs=1', '--filter', name + '/*'],
       depends: bitstream, env: test_env, suite: 'unit', timeout: 120)
endforeach
test('chips-host', panelbench_sim,
     args: ['--panel', meson.project_source_root() / 'examples/one-rail',
            '--fixture', files('../../support/fixtures/monitors.json'),
            '--', on_ports, '--jobs=1', '--filter', 'host/*'],
     env: test_env, suite: 'unit', timeout: 120)
