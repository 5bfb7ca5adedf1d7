criterion = dependency('criterion', required: get_option('tests'), include_type: 'system')
if not criterion.found()
  subdir_done()
endif

test_env = environment({
  'PANELBENCH_PATH': meson.project_source_root() + ':' + meson.project_build_root(),
  'PANELBENCH_BUILD': meson.project_build_root(),
  'G_SLICE': 'always-malloc',
  'PYTHONDONTWRITEBYTECODE': '1',
})
test_dep = declare_dependency(include_directories: '.', dependencies: [criterion, base_dep])

foreach area : ['base', 'model', 'judge', 'result', 'scpi', 'chips', 'virtual', 'instruments', 'store',
                'engine', 'photodiode', 'import', 'export', 'api']
  subdir('unit' / area)
endforeach
subdir('fuzz')
subdir('gateware')
subdir('e2e')
subdir('bench')
