result_lib = static_library('result', 'labels.c', 'measurement.c', 'reply.c', 'result.c',
                            'result_json.c', 'rules.c', dependencies: judge_dep)
result_dep = declare_dependency(link_with: result_lib, dependencies: judge_dep)
