base_deps = [glib, jansson, libsystemd, threads, libm]
base_lib = static_library(
  'base',
  'clock.c', 'clock_real.c', 'clock_virtual.c', 'entry.c', 'err.c', 'errands.c', 'fiber.c',
  'json_text.c', 'log.c', 'node.c', 'parallel.c', 'paths.c', 'phrase.c', 'process.c', 'socket.c',
  'source.c', 'suggest.c', 'units.c',
  c_args: [
    '-DPREFIX="@0@"'.format(get_option('prefix')),
    '-DPKGDATADIR="@0@"'.format(pkgdatadir),
  ],
  include_directories: '..',
  dependencies: base_deps)
base_dep = declare_dependency(link_with: base_lib, include_directories: '..',
                              dependencies: base_deps)
