test('model', executable('test-model', 'files.c', 'image.c', 'panel.c', 'plan.c',
                         dependencies: [test_dep, catalog_dep]),
     env: test_env, suite: 'unit')
