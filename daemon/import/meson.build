import_sources = files(
  'import.c', 'table.c',
  'code.c', 'macros.c', 'patch.c', 'preprocessor.c', 'token.c',
  'constant.c', 'heap.c', 'heap_pointer.c',
  'machine.c', 'machine_class.c', 'machine_declaration.c', 'machine_expression.c',
  'machine_extent.c', 'machine_initializer.c', 'machine_number.c', 'machine_operand.c',
  'machine_statement.c', 'machine_trial.c', 'machine_type.c',
  'follow.c', 'follow_builtin.c', 'follow_demo.c', 'follow_guess.c', 'follow_program.c',
  'follow_script.c', 'follow_step.c', 'spellings.c',
  'read_program.c', 'read_program_pieces.c', 'read_program_platforms.c', 'read_rows.c',
  'read_device_tree.c', 'tree.c', 'tree_amlogic.c', 'tree_figures.c', 'tree_packets.c',
  'tree_board.c', 'tree_send.c',
  'datum.c', 'packed_sequence.c', 'python.c', 'python_call.c', 'python_expression.c',
  'python_operator.c', 'python_statement.c', 'python_token.c', 'read_circuitpython.c',
  'read_esphome.c', 'yaml_tree.c',
  'bare_array.c', 'read_datasheet.c', 'read_spreadsheet.c',
  'facts.c', 'facts_power.c', 'facts_search.c', 'starter.c', 'starter_panel.c',
  'starter_sequences.c', 'writes.c')

# In the order in which they are tried.
platform_files = []
foreach name : ['common', 'esp-idf', 'nxp', 'stm32', 'u-boot', 'unisoc', 'linux', 'linux-dsi',
                'linux-spi', 'linux-modes', 'linux-panel', 'mediatek',
                'allwinner', 'amlogic', 'arduino', 'lovyangfx', 'arduino-gfx', 'tft-espi',
                'adafruit', 'fbtft', 'esphome', 'circuitpython', 'tester']
  platform_files += 'platforms' / name + '.inc'
endforeach
import_sources += custom_target(
  input: platform_files, output: 'platforms.bytes.h', capture: true,
  command: ['sh', '-c', 'cat "$@" | od -An -v -tu1 | sed "s/[0-9][0-9]*/&,/g"', 'sh', '@INPUT@'])

import_lib = static_library('import', import_sources, dependencies: [model_dep, libyaml])
import_dep = declare_dependency(link_with: import_lib, dependencies: [model_dep, libyaml])
