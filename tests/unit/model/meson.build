test('model', executable('test-model', 'doze.c', 'files.c', 'image.c', 'lot_code.c', 'panel.c',
                         'plan.c', 'sampling.c', 'sweep.c',
                         dependencies: [test_dep, catalog_dep]),
     env: test_env, suite: 'unit')
