test('api', executable('test-api', 'feed.c', 'params.c', 'rpc.c', dependencies: [test_dep, api_dep]),
     env: test_env, suite: 'unit')
test('client', executable('test-client', 'client.c', 'serials.c',
                          dependencies: [test_dep, client_dep]),
     env: test_env, suite: 'unit')
