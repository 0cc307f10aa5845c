# Installs all that is not compiled: units, manual, completions and examples.

# systemd has no multiarch folders, so these do not follow CMAKE_INSTALL_LIBDIR.
set(HIPRESOLVE_UNIT_DIR lib/systemd/system CACHE STRING "Where systemd units go")
set(HIPRESOLVE_SYSUSERS_DIR lib/sysusers.d CACHE STRING "Where the sysusers file goes")

# At install time, so that `cmake --install --prefix` gives the unit the right paths.
install(CODE "
  cmake_path(APPEND CMAKE_INSTALL_PREFIX \"${CMAKE_INSTALL_BINDIR}\" OUTPUT_VARIABLE bindir)
  cmake_path(APPEND CMAKE_INSTALL_PREFIX \"${CMAKE_INSTALL_SBINDIR}\" OUTPUT_VARIABLE sbindir)
  configure_file(\"${PROJECT_SOURCE_DIR}/systemd/hipresolved.service.in\"
                 \"${PROJECT_BINARY_DIR}/hipresolved.service\" @ONLY)")
install(FILES ${PROJECT_BINARY_DIR}/hipresolved.service systemd/hipresolved.socket
              systemd/hipresolved-listener.socket
        DESTINATION ${HIPRESOLVE_UNIT_DIR})
install(FILES systemd/openhip.conf
        DESTINATION ${HIPRESOLVE_UNIT_DIR}/openhip.service.d RENAME hipresolve.conf)
install(FILES systemd/sysusers.conf DESTINATION ${HIPRESOLVE_SYSUSERS_DIR} RENAME hipresolve.conf)

install(FILES man/hipctl.1 man/hipctl-probe.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES man/hipresolved.toml.5 DESTINATION ${CMAKE_INSTALL_MANDIR}/man5)
install(FILES man/hipresolved.8 man/nss-hip.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/hipresolve USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)

set(HIPRESOLVE_ZSH_DIR ${CMAKE_INSTALL_DATADIR}/zsh/site-functions CACHE STRING
    "Where the zsh completion goes")
install(FILES completions/hipctl.bash
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME hipctl)
install(FILES completions/hipctl.zsh DESTINATION ${HIPRESOLVE_ZSH_DIR} RENAME _hipctl)
