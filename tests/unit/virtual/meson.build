test('virtual',
     executable('test-virtual',
                'rig.c', 'rig_buses.c', 'rig_panel.c', 'rig_spi.c', 'bridge.c', 'bridge_reads.c',
                'bridge_video.c', 'circuit.c', 'dimming.c', 'drivers.c', 'faults.c', 'fpga.c',
                'frame_memory.c', 'i2c.c', 'lh500wf1.c', 'monitors.c', 'mpsse.c', 'panels.c',
                'ports.c', 'small_benches.c', 'spi_panel.c', 'starts.c',
                'light_meters.c', 'scope_light.c',
                dependencies: [test_dep, drivers_dep, virtual_dep]),
     env: test_env, suite: 'unit', timeout: 120)
