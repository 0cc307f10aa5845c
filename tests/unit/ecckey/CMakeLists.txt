add_unit_test(ecckey
  SOURCES brute_force_test.cpp key_record_test.cpp named_curves_test.cpp verification_test.cpp
  LIBRARIES hipresolve_ecckey)
