stylesheet = configuration_data()
stylesheet.set_quoted('STYLESHEET',
                      import('fs').read('report.css').replace('\\', '\\\\').replace('\n', '\\n'))

report_lib = static_library(
  'report',
  'html_acceptance.c', 'html_colour.c', 'lot.c', 'html_uniformity.c',
  'csv.c', 'html_gauge.c', 'html_lot.c', 'html_map.c', 'html_page.c', 'html_run.c',
  'html_sweep.c', 'html_tables.c', 'html_timing.c', 'html_trend.c', 'junit.c', 'markup.c',
  'metrics.c', 'plot.c', 'report.c', 'series.c', 'signals.c', 'stored.c', 'transitions.c', 'vcd.c',
  configure_file(output: 'stylesheet.h', configuration: stylesheet),
  dependencies: store_dep)
report_dep = declare_dependency(link_with: report_lib, dependencies: store_dep)
