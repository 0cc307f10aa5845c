# Built only for scripts/bench.

add_executable(time_lookups EXCLUDE_FROM_ALL time_lookups.cpp)
add_executable(echo_server EXCLUDE_FROM_ALL echo_server.cpp)
add_library(nss_floor SHARED EXCLUDE_FROM_ALL floor_module.cpp)
set_target_properties(nss_floor PROPERTIES SOVERSION 2)

add_custom_target(benchmarks
  DEPENDS time_lookups echo_server nss_floor hipresolved hipctl nss_hip)
