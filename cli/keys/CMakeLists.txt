find_package(pugixml REQUIRED)

add_library(hipresolve_keys STATIC
  key_fields.cpp
  key_file.cpp
  key_generation.cpp
  openhip_identities.cpp
  openssl_key.cpp)
target_link_libraries(hipresolve_keys PUBLIC hipresolve_posix PRIVATE pugixml::pugixml)
