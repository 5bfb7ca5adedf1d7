test('store',
     executable('test-store', 'store.c', 'failures.c', 'migration.c', 'reports.c', 'scratch.c',
                'light_reports.c',
                dependencies: [test_dep, report_dep, catalog_dep]),
     env: test_env, suite: 'unit', timeout: 120)
