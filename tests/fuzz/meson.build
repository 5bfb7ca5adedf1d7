fuzz_targets = {
  'sequence': [station_dep],
  'model': [station_dep],
  'import': [import_dep],
  'evaluator': [import_dep],
  'rpc': [api_dep],
  'ca410_reply': [drivers_dep],
  'scpi_reply': [drivers_dep],
  'usbtmc': [drivers_dep],
  'defect_entry': [judge_dep],
}
foreach name, deps : fuzz_targets
  if get_option('fuzz')
    executable('fuzz-' + name, name + '.c', dependencies: deps, link_args: '-fsanitize=fuzzer')
  else
    test('corpus-' + name, executable('replay-' + name, name + '.c', 'replay.c', dependencies: deps),
         args: meson.current_source_dir() / 'corpus' / name, env: test_env, suite: 'unit')
  endif
endforeach
