project('panelbench', 'c',
        version: '1.0.0',
        license: 'MIT',
        meson_version: '>= 1.0',
        default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DPANELBENCH_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wvla', '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes',
                             '-Wformat=2', '-Wno-format-nonliteral', '-Wno-format-truncation',
                             '-Wno-missing-field-initializers'),
  language: 'c')

glib = dependency('glib-2.0', version: '>= 2.68', include_type: 'system')
jansson = dependency('jansson', version: '>= 2.13')
libsystemd = dependency('libsystemd')
libpng = dependency('libpng', version: '>= 1.6', include_type: 'system')
lcms2 = dependency('lcms2', version: '>= 2.9', include_type: 'system')
libyaml = dependency('yaml-0.1', version: '>= 0.2')
threads = dependency('threads')
libm = cc.find_library('m')

pkgdatadir = get_option('datadir') / 'panelbench'

subdir('daemon')
subdir('fixtures')
subdir('client')
subdir('systemd')
subdir('man')

panelbenchd = executable('panelbenchd', 'daemon/main.c', dependencies: [api_dep, virtual_dep],
                         install: true)
panelbench = executable('panelbench', 'client/main.c', dependencies: client_dep, install: true)

install_subdir('sequences', install_dir: pkgdatadir)
install_subdir('examples', install_dir: pkgdatadir)
install_subdir('schemas', install_dir: pkgdatadir)
install_data('client/completion.bash', rename: 'panelbench',
             install_dir: get_option('datadir') / 'bash-completion/completions')

# Tells programs in the build folder where the source tree's panels and fixtures are.
configure_file(input: 'scripts/uninstalled.in', output: 'panelbench-uninstalled',
               configuration: {'source': meson.project_source_root()})

subdir('tests')
