# All under the prefix, and not where pkg-config points, so that anybody can install anywhere.
# systemd and udev look in both /usr/lib and /usr/local/lib.
unit_dir = get_option('unitdir')
unit_paths = {'bindir': (get_option('prefix') / get_option('bindir')).replace('%', '%%')}

foreach unit : ['panelbenchd.service', 'panelbench-metrics.service']
  configure_file(input: unit + '.in', output: unit, configuration: unit_paths,
                 install_dir: unit_dir)
endforeach
install_data('panelbenchd.socket', 'panelbench-metrics.timer', install_dir: unit_dir)
install_data('70-panelbench.rules', install_dir: get_option('udevrulesdir'))
install_data('panelbench.sysusers', rename: 'panelbench.conf', install_dir: 'lib/sysusers.d')
install_data('panelbench.default', 'spotread.conf',
             install_dir: get_option('datadir') / 'doc/panelbench/examples')
