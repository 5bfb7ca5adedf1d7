# Debian's own Python, which is the one that sees Debian's pytest, PyVISA and pyftdi.
python = find_program('/usr/bin/python3', 'python3')

# These work the daemon's threads against each other, and are also run under TSan.
threaded = ['daemon', 'protocol', 'real_time', 'shell', 'small_benches', 'watch']

# These run drivers in real time, whose deadlines a starved machine would miss. They run alone.
alone = ['docs', 'own_profiles', 'real_ports', 'real_time', 'scan', 'shipped_benches',
         'small_benches', 'spotread', 'station_faults', 'station_units', 'sweeps',
         'witness_decoders', 'witness_gpio', 'witness_host', 'witness_light', 'witness_scpi',
         'witness_serial', 'witness_spi', 'witness_tools', 'witness_usb']

# `scripts/test quick` leaves these out.
slow = alone + ['batch', 'batch_terminal', 'lots',
                'command_links', 'compare_cli', 'convert', 'example_wiring', 'files',
                'import_against_gcc', 'install', 'layers', 'one_story', 'photodiode', 'records', 'reports',
                'started_folders', 'sweep_reports', 'sweeps_failures']

# Every test_*.py is a test. After adding one, run `meson setup --reconfigure`.
listing = run_command('find', meson.current_source_dir(), '-maxdepth', '1', '-name', 'test_*.py',
                      '-printf', '%f\n', check: true)
foreach file : listing.stdout().split()
  name = file.substring(5, -3)
  suites = ['e2e'] + (name in threaded ? ['threads'] : []) + (name in slow ? ['slow'] : [])
  test(name, python,
       args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', files(file)],
       env: test_env, suite: suites, timeout: 900, is_parallel: name not in alone)
endforeach
