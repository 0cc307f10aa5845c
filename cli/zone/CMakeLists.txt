pkg_check_modules(ldns REQUIRED IMPORTED_TARGET GLOBAL ldns>=1.8)

add_library(hipresolve_zone STATIC
  dns_client.cpp
  host_check.cpp
  live_check.cpp
  rdata_text.cpp
  resource_record.cpp
  zone_check.cpp
  zone_entries.cpp
  zone_file.cpp)
target_link_libraries(hipresolve_zone PUBLIC hipresolve_keys PRIVATE PkgConfig::ldns)
