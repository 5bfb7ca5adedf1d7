import_tests = executable(
  'test-import', 'arduino.c', 'bare_arrays.c', 'boards.c', 'circuitpython.c', 'drivers.c',
  'entries.c', 'esphome.c', 'evaluator.c', 'excerpts.c', 'folder_notes.c', 'folders.c', 'makers.c',
  'patches.c', 'preprocessor.c', 'rows.c', 'scripts.c', 'socs.c', 'trees.c', 'trees_amlogic.c',
  'trees_figures.c', dependencies: [test_dep, catalog_dep, import_dep])

# These import thousands of files, or run up to the limit of work.
long = '|'.join('*/*_slip_of_a_length_*', '*limits/*', '*/limits', '*/*_are_bounded')
test('import', import_tests, args: ['--filter', '!(' + long + ')'],
     env: test_env, suite: 'unit', timeout: 300)
test('import-limits', import_tests, args: ['--filter', '@(' + long + ')'],
     env: test_env, suite: ['unit', 'slow'], timeout: 600)
