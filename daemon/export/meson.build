export_lib = static_library('export', 'device_tree.c', 'export.c', 'exporter.c', 'linux_driver.c',
                            'linux_flows.c', 'mipi_dbi.c', dependencies: model_dep)
export_dep = declare_dependency(link_with: export_lib, dependencies: model_dep)
