test('import',
     executable('test-import', 'arduino.c', 'boards.c', 'entries.c', 'evaluator.c',
                'excerpts.c', 'makers.c', 'socs.c',
                'drivers.c', 'folders.c', 'preprocessor.c', 'rows.c', 'scripts.c',
                'trees.c', 'trees_amlogic.c', 'trees_figures.c', 'folder_notes.c',
                'bare_arrays.c', 'circuitpython.c', 'esphome.c', 'patches.c',
                dependencies: [test_dep, catalog_dep, import_dep]),
     env: test_env, suite: 'unit', timeout: 300)
