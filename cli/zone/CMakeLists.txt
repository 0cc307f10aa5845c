pkg_check_modules(ldns REQUIRED IMPORTED_TARGET GLOBAL ldns>=1.8)

add_library(hipresolve_zone STATIC
  check_names.cpp
  dns_client.cpp
  field_text.cpp
  generate.cpp
  glued_record.cpp
  hip_text.cpp
  host_check.cpp
  live_check.cpp
  load_check.cpp
  mnemonics.cpp
  numbers.cpp
  ptr_check.cpp
  rare_fields.cpp
  rdata_text.cpp
  record_head.cpp
  record_types.cpp
  resource_record.cpp
  service_parameters.cpp
  ttl_rules.cpp
  zone_builder.cpp
  zone_check.cpp
  zone_entries.cpp
  zone_file.cpp
  zone_index.cpp
  zone_name.cpp
  zone_text.cpp)
target_link_libraries(hipresolve_zone PUBLIC hipresolve_keys PRIVATE PkgConfig::ldns)
