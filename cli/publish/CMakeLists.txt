pkg_check_modules(ldns REQUIRED IMPORTED_TARGET GLOBAL ldns>=1.8)
find_package(pugixml REQUIRED)

add_library(hipresolve_publish STATIC
  dns_client.cpp
  host_check.cpp
  key_fields.cpp
  key_file.cpp
  key_generation.cpp
  live_check.cpp
  openhip_identities.cpp
  openssl_key.cpp
  rdata_text.cpp
  resource_record.cpp
  zone_check.cpp
  zone_entries.cpp
  zone_file.cpp)
target_link_libraries(hipresolve_publish
  PUBLIC hipresolve_posix
  PRIVATE PkgConfig::ldns pugixml::pugixml)

# The commands compile with hipctl's others, so that a unity build reads CLI11 less often.
target_sources(hipctl PRIVATE
  check_command.cpp
  hit_command.cpp
  input_options.cpp
  keygen_command.cpp
  record_command.cpp
  record_output.cpp)
target_link_libraries(hipctl PRIVATE hipresolve_publish)
