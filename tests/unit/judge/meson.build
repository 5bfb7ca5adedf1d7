test('judge', executable('test-judge', 'check.c', 'dimming.c', 'findings.c', 'frames.c', 'links.c', 'photometry.c',
                         'ratings.c',
                         'shutdown.c', 'state.c', 'sweeps.c', 'trial.c', 'verdict.c',
                         dependencies: [test_dep, catalog_dep, judge_dep]),
     env: test_env, suite: 'unit')
test('defects', executable('test-defects', 'defect_entries.c', 'defect_tables.c',
                           dependencies: [test_dep, catalog_dep, judge_dep]),
     env: test_env, suite: 'unit')
