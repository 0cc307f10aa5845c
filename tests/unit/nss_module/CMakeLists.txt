add_unit_test(nss_module LIBRARIES hipresolve_nss_sources SOURCES module_test.cpp)

# ThreadSanitizer ignores all that happens inside getaddrinfo(), so this calls the module directly.
if(NOT HIPRESOLVE_SANITIZE)
  add_unit_test(nss_threads LIBRARIES hipresolve_nss_sources SOURCES threads_test.cpp)
  target_compile_options(nss_threads_test PRIVATE -fsanitize=thread -g1)
  target_link_options(nss_threads_test PRIVATE -fsanitize=thread)
endif()
