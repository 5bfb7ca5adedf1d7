result_lib = static_library('result', 'comparison.c', 'comparison_facts.c', 'comparison_json.c',
                            'comparison_outcomes.c', 'comparison_readings.c',
                            'comparison_replies.c', 'cycles.c', 'curves.c',
                            'acceptance.c', 'lot_draw.c', 'lot_text.c', 'lot_verdict.c',
                            'labels.c', 'least_flicker.c', 'map.c', 'reply_text.c',
                            'measurement.c', 'replies.c', 'reply.c', 'result.c',
                            'result_json.c', 'result_keys.c', 'rules.c', 'sweeps.c',
                            dependencies: judge_dep)
result_dep = declare_dependency(link_with: result_lib, dependencies: judge_dep)
