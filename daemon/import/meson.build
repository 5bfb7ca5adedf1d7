import_sources = files(
  'code.c', 'constant.c', 'facts.c', 'facts_power.c', 'facts_search.c',
  'import.c', 'macros.c', 'preprocessor.c', 'read_datasheet.c',
  'read_device_tree.c', 'read_program.c', 'read_rows.c', 'read_spreadsheet.c', 'spellings.c',
  'starter.c', 'starter_panel.c', 'starter_sequences.c', 'writes.c',
  'table.c', 'token.c',
  'tree.c', 'tree_amlogic.c', 'tree_figures.c', 'tree_packets.c', 'tree_send.c',
  'walk.c', 'walk_expression.c', 'walk_statement.c',
  'walk_step.c')
import_sources += files(
  'datum.c', 'packed_sequence.c', 'python.c', 'python_call.c', 'python_expression.c',
  'python_operator.c', 'python_statement.c', 'python_token.c', 'read_circuitpython.c',
  'read_esphome.c', 'yaml_tree.c')
import_lib = static_library('import', import_sources, dependencies: [model_dep, libyaml])
import_dep = declare_dependency(link_with: import_lib, dependencies: [model_dep, libyaml])
