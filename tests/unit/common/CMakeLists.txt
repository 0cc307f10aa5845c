add_unit_test(common SOURCES
  address_test.cpp
  domain_name_test.cpp
  hip_record_test.cpp
  identity_test.cpp
  text_test.cpp)
