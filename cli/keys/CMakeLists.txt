find_package(pugixml REQUIRED)

add_library(hipresolve_keys STATIC
  dns_keys.cpp
  key_decoding.cpp
  key_fields.cpp
  key_file.cpp
  key_generation.cpp
  openhip_identities.cpp
  openssl_key.cpp
  pem.cpp
  ssh_keys.cpp
  unread_kinds.cpp)
target_link_libraries(hipresolve_keys PUBLIC hipresolve_posix PRIVATE pugixml::pugixml)
