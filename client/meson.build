libedit = dependency('libedit', include_type: 'system')

client_lib = static_library(
  'client',
  'banner.c', 'command.c', 'defects.c', 'differences.c', 'feeder.c', 'follow.c', 'headers.c',
  'help.c', 'input.c', 'keyboard.c', 'manual.c', 'narrate.c', 'options.c', 'output.c', 'params.c',
  'phrase.c', 'prompt.c', 'questions.c', 'reach.c', 'remote.c', 'replies.c', 'result.c',
  'serials.c', 'slots.c', 'stored.c', 'sweep_map.c', 'sweep_table.c', 'table.c', 'terminal.c',
  'transcript.c', 'verbs.c', 'verdicts.c', 'vocabulary.c', 'yield.c', 'lot.c',
  'verbs/batch.c', 'verbs/compare.c', 'verbs/convert.c', 'verbs/doctor.c', 'verbs/panels.c',
  'verbs/records.c', 'verbs/relay.c', 'verbs/run.c', 'verbs/scan.c', 'verbs/shell.c',
  'verbs/sample.c', 'verbs/watch.c',
  dependencies: [catalog_dep, result_dep, libedit])
client_dep = declare_dependency(link_with: client_lib, include_directories: '.',
                                dependencies: [catalog_dep, result_dep, libedit])
