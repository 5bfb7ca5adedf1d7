test('export',
     executable('test-export', 'examples.c', 'round_trip.c',
                dependencies: [test_dep, catalog_dep, export_dep, import_dep]),
     env: test_env, suite: 'unit', timeout: 300)
