test('result',
     executable('test-result', 'comparison.c', 'cycles.c', 'json.c', 'least_flicker.c',
                'acceptance.c', 'measurement.c', 'replies.c',
                dependencies: [test_dep, result_dep]),
     env: test_env, suite: 'unit')
