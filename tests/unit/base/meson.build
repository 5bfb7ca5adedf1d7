test('base', executable('test-base', 'clock.c', 'json_text.c', 'source.c', 'units.c',
                        dependencies: test_dep),
     env: test_env, suite: 'unit')
