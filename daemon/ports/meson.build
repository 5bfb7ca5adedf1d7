libusb = dependency('libusb-1.0', version: '>= 1.0.23', include_type: 'system')
libmodbus = dependency('libmodbus', version: '>= 3.1.4', include_type: 'system')
libftdi = dependency('libftdi1', version: '>= 1.5', include_type: 'system')
libgpiod = dependency('libgpiod', version: '>= 1.6', include_type: 'system')

ports_sources = files(
  'confined.c',
  'descriptor.c',
  'ftdi.c',
  'gpio.c',
  libgpiod.version().version_compare('>= 2') ? 'libgpiod_v2.c' : 'libgpiod_v1.c',
  'hardware.c',
  'host.c',
  'host_port.c',
  'i2c_dev.c',
  'io_format.c',
  'io_log.c',
  'io_replay.c',
  'modbus.c',
  'scan.c',
  'scan_serial.c',
  'serial.c',
  'spidev.c',
  'spotread.c',
  'tcp.c',
  'usb.c',
  'usbtmc.c',
  'usbtmc_frame.c',
  'usbtmc_link.c',
)
ports_deps = [model_dep, libusb, libmodbus, libftdi, libgpiod]

# This folder stays off the include path, or its ftdi.h and modbus.h would hide the libraries'.
ports_lib = static_library('ports', ports_sources, dependencies: ports_deps,
                           implicit_include_directories: false)
ports_dep = declare_dependency(link_with: ports_lib, dependencies: ports_deps)
