test('photodiode-signals',
     executable('test-photodiode', 'edges.c', 'flicker.c', 'scene.c', 'scope.c', 'stand_in.c',
                dependencies: [test_dep, measure_dep]),
     env: test_env, suite: ['unit', 'slow'], timeout: 300)
