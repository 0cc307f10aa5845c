add_unit_test(publish
  SOURCES key_file_test.cpp resource_record_test.cpp zone_check_test.cpp zone_file_test.cpp
  LIBRARIES hipresolve_publish)
